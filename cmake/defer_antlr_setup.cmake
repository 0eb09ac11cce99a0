# cmake -DFILES="a.cpp;b.cpp" -P defer_antlr_setup.cmake
#
# ANTLR before 4.10 unpacks each grammar before main(), which takes a millisecond or two whether or
# not its language is used. This moves that to the first constructor call.
foreach(file IN LISTS FILES)
  file(READ ${file} code)
  string(REGEX REPLACE "[A-Za-z]+::Initializer [A-Za-z]+::_init;" "" deferred "${code}")
  if(NOT deferred STREQUAL code)
    string(REPLACE "  _interpreter = new " "  static Initializer once;\n  _interpreter = new " deferred "${deferred}")
    file(WRITE ${file} "${deferred}")
  endif()
endforeach()
