# `drts calibrate` compiles these itself, with the user's counter and flags, and many sets of weights.
foreach(file data_structures.cpp floating_point.cpp integer.cpp kernel.h library.cpp main.cpp)
  configure_file(${file} ${DRTS_LIB_DIR}/kernels/${file} COPYONLY)
endforeach()
