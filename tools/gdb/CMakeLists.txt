foreach(file drts_firmware.py drts_gdb.py drts_frames.py drts_snapshots.py drts_view.py)
  configure_file(${file} ${DRTS_LIB_DIR}/${file} COPYONLY)
endforeach()
