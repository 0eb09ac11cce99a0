# What ctest must know to keep the cores busy. A new test needs no entry here.

# ctest is given three slots for each core (-j 6 on two). A test takes two, unless it mostly waits.
set(computing_slots 2)
set(waiting_tests console durability epics epics_ioc hosts hosts_access hosts_gas hosts_refusals install
  lab_faults modbus modbus_protocol processes replies serial vxi11 withdrawal zmq)

# These start first, so that no long one is left to run alone at the end.
set(long_tests console engines epics_ioc hosts hosts_gas journal lab_faults limits limits_of_data
  limits_of_links limits_of_source odd_arguments resumed_data scripts verify)

# `ctest -L threads` runs these, under ThreadSanitizer. It can't run those of EPICS: it aborts when a
# thread of libCom joins itself.
set(threaded_tests api console durability editing hosts hosts_access hosts_gas hosts_refusals jit journal
  modbus modbus_protocol plugins repl replies server storage vxi11 zmq)
set(threaded_unit_tests SpoolTest.*)

# Call it once the tests exist. A name above that is no test's is an error.
function(schedule_system_tests)
  foreach(names waiting_tests long_tests threaded_tests)
    list(TRANSFORM ${names} PREPEND test_)
  endforeach()
  set_tests_properties(${waiting_tests} PROPERTIES PROCESSORS 1)
  set_tests_properties(${long_tests} PROPERTIES COST 100)
  set_tests_properties(${threaded_tests} PROPERTIES LABELS threads)
endfunction()
