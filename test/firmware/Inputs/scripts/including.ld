INCLUDE addresses.ld
