# Reads the output of `drts dump`, and compares each release with the real start that followed it.
$1 == "switch" && $(NF - 1) != "release=-" {
  split($(NF - 1), release, "=")
  split($NF, real, "=")
  releases++
  early += real[2] + 0 < release[2] + 0
}
END { print early + 0, "of", releases + 0, "releases were early" }
