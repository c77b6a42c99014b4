# Usage: cmake -DPAGE=FOLDER -DSCRIPTS=A.js;B.js -DOUTPUT=FILE.cpp -P embed.cmake
# Puts the page's style and scripts into its HTML, and writes the source of page_template().
file(READ ${PAGE}/report.html html)
file(READ ${PAGE}/report.css STYLE)
foreach(script IN LISTS SCRIPTS)
  file(READ ${script} text)
  string(APPEND SCRIPT "${text}\n")
endforeach()
string(REPLACE "/* STYLE */" "${STYLE}" html "${html}")
string(REPLACE "/* SCRIPT */" "${SCRIPT}" html "${html}")

file(WRITE ${OUTPUT} "#include \"report/page_template.h\"

std::string_view drts::tool::page_template() {
  return R\"drts_page(${html})drts_page\";
}
")
