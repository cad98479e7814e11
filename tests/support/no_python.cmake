# Stands in for a test that is written in Python, where there is none.
if("$ENV{VKDATA_NO_SKIPS}" STREQUAL "")
    message("skipped: needs Python 3.9")
else()
    message(FATAL_ERROR "COULD NOT RUN: needs Python 3.9")
endif()
