cmake_minimum_required(VERSION 3.25)
project(Counter LANGUAGES CXX)

find_package(Tactus 0.1 REQUIRED)
add_library(counter MODULE counter.cpp)
target_link_libraries(counter PRIVATE Tactus::driver)
