if(NOT RESOLVENT_BUILD_PROGRAM)
  message(FATAL_ERROR "The benchmarks need the program.")
endif()

add_executable(contender contender.cc slepc_peer.cc sundials_peer.cc bandwidth.cc)
resolvent_configure(contender)
resolvent_use_deal_ii(contender ${resolvent_deal_ii_build})
target_link_libraries(contender PRIVATE resolvent_program_deal_ii)

add_library(count_messages MODULE count_messages.cc)
resolvent_configure(count_messages)
