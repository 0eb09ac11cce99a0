set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(defer ${PROJECT_SOURCE_DIR}/cmake/defer_antlr_setup.cmake)

# antlr_grammar(NAME): generates NAMELexer and NAMEParser into the build folder.
function(antlr_grammar name)
  set(grammars ${name}Lexer.g4 ${name}Parser.g4)
  set(sources ${generated}/${name}Lexer.cpp ${generated}/${name}Parser.cpp)
  add_custom_command(
    OUTPUT ${sources} ${generated}/${name}Lexer.h ${generated}/${name}Parser.h
    COMMAND ${ANTLR4} -Dlanguage=Cpp -Werror -no-listener -package grammar -o ${generated}
            -lib ${generated} ${grammars}
    COMMAND ${CMAKE_COMMAND} "-DFILES=${sources}" -P ${defer}
    VERBATIM
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    DEPENDS ${grammars} ${defer}
    COMMENT "Generating the ${name} parser")
  target_sources(tactus_grammar PRIVATE ${sources})
  target_sources(tactus_generated PRIVATE ${sources})
endfunction()

file(MAKE_DIRECTORY ${generated})
add_custom_target(tactus_generated)
add_library(tactus_grammar STATIC)
set_target_properties(tactus_grammar PROPERTIES BUSY_IN_TESTS ON)
add_dependencies(tactus_grammar tactus_generated)
antlr_grammar(Seq)
antlr_grammar(Sml)
target_include_directories(tactus_grammar SYSTEM PUBLIC ${generated} ${ANTLR4_INCLUDE})
target_link_libraries(tactus_grammar PUBLIC ${ANTLR4_RUNTIME} Threads::Threads)
# The generated code assigns u8"" literals to std::string.
target_compile_options(tactus_grammar PRIVATE -fno-char8_t -w)
