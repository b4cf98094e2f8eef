cmake_minimum_required(VERSION 3.20)
project(ecgcore_example LANGUAGES CXX)

find_package(ecgcore REQUIRED)
add_executable(count_beats count_beats.cpp)
target_link_libraries(count_beats PRIVATE ecgcore::ecgcore)
