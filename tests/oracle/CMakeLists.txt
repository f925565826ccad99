# A fixed-seed share of each oracle. Translating a case costs far more than interpreting it, so jit takes fewer.
function(oracle_test name script engine)
  add_test(NAME oracle/${name}/${engine}
           COMMAND ${PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script}
                   --run "'${DECKHAND}' run --no-cache --engine ${engine}" ${ARGN})
  set_tests_properties(oracle/${name}/${engine} PROPERTIES LABELS oracle)
endfunction()

foreach(set general decimal hfp zarch bfp dfp)
  oracle_test(${set} oracle.py interp --set ${set} --seed 1)
  oracle_test(${set} oracle.py baseline --set ${set} --seed 4 --cases 40)
  oracle_test(${set} oracle.py jit --set ${set} --seed 2 --cases 15)
endforeach()

oracle_test(programs programs.py interp --seed 1 --programs 120)
oracle_test(programs programs.py jit --seed 2 --programs 36)
oracle_test(programs programs.py baseline --seed 4 --programs 120)
oracle_test(programs programs.py auto --seed 3 --programs 54 --iterations 30000)
# Regions are compiled a second time as soon as one time slice has ended in them.
add_test(NAME oracle/programs/promoted
         COMMAND ${PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/programs.py --seed 5 --programs 18 --iterations 30000
                 --run "'${DECKHAND}' run --jit-param deterministic=1 --jit-param hot-runs=300 \
                        --jit-param compile-latency=1000 --jit-param advance-share=1 --jit-param promote-after=1")
set_tests_properties(oracle/programs/promoted PROPERTIES LABELS oracle)

# A stand-alone executable runs on the oldest x86-64, where the sanitizers cannot.
if(NOT DECKHAND_SANITIZE)
  add_test(NAME oracle/programs/compiled
           COMMAND ${PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/programs.py --seed 6 --programs 9 --iterations 2000
                   --run "'${PYTHON}' '${CMAKE_CURRENT_SOURCE_DIR}/run_compiled.py' --train \
                          --under 'qemu-x86_64 -cpu qemu64' '${DECKHAND}'")
  add_test(NAME oracle/programs/decompiled
           COMMAND ${PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/programs.py --seed 7 --programs 18 --iterations 100
                   --run "'${PYTHON}' '${CMAKE_CURRENT_SOURCE_DIR}/run_decompiled.py' '${DECKHAND}'")
  set_tests_properties(oracle/programs/compiled oracle/programs/decompiled PROPERTIES LABELS oracle)
endif()

oracle_test(exact exact.py interp --seed 1 --cases 150)
oracle_test(exact exact.py jit --seed 2 --cases 25)

add_test(NAME oracle/sort COMMAND ${PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/sort.py ${DECKHAND} --seed 1 --cases 300)
set_tests_properties(oracle/sort PROPERTIES LABELS oracle)
