# ctest runs this after the tests. It shows what the system tests have left in FOLDER about those
# that they skipped, and why.
file(GLOB lists ${FOLDER}/*.txt)
if(lists)
  message("\nWARNING: NOT ALL TESTS HAVE RUN. With TACTUS_EVERY_TEST set, as in CI, these fail:")
  execute_process(COMMAND ${CMAKE_COMMAND} -E cat ${lists})
  file(REMOVE ${lists})
endif()
