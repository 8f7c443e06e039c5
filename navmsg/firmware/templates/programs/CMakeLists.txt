# The library and its self-test. In a project of your own:
#     add_subdirectory(path/to/programs)
#     target_link_libraries(your_firmware PRIVATE navmsg::{{ p }})
cmake_minimum_required(VERSION 3.13)
project(navmsg_{{ p }} LANGUAGES C)

add_library(navmsg_{{ p }} STATIC ../{{ stem }}.c)
add_library(navmsg::{{ p }} ALIAS navmsg_{{ p }})
target_include_directories(navmsg_{{ p }} PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}/..")
target_compile_features(navmsg_{{ p }} PUBLIC c_std_99)
if(NOT MSVC)
    target_link_libraries(navmsg_{{ p }} PUBLIC m)
endif()
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
    # So that a link with --gc-sections drops the functions that you do not call.
    target_compile_options(navmsg_{{ p }} PRIVATE -ffunction-sections -fdata-sections)
endif()

# The receiver's parts, built only for those who link navmsg::{{ p }}::rx.
add_library(navmsg_{{ p }}.rx STATIC EXCLUDE_FROM_ALL
{% for part in ("bits", "symbols", "named", "sky") if part != "symbols" or spec.channel %}
    ../receiver/{{ stem }}_rx_{{ part }}.c
{% endfor %}
)
add_library(navmsg::{{ p }}::rx ALIAS navmsg_{{ p }}.rx)
target_link_libraries(navmsg_{{ p }}.rx PUBLIC navmsg::{{ p }})

add_executable({{ p }}_selftest selftest.c protocol.c)
target_link_libraries({{ p }}_selftest PRIVATE navmsg::{{ p }})
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    enable_testing()
    add_test(NAME {{ p }}_selftest COMMAND {{ p }}_selftest)
else()
    set_target_properties({{ p }}_selftest PROPERTIES EXCLUDE_FROM_ALL TRUE)
endif()
