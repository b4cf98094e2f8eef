# Compiles every file in cpp/src/simd once per instruction set, into the ecgcore library.

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cpp/src/simd/*.cpp)

function(ecgcore_add_simd_target name)
  add_library(ecgcore_${name} OBJECT ${kernel_sources})
  target_include_directories(ecgcore_${name} PRIVATE cpp/include cpp/src)
  target_compile_definitions(ecgcore_${name} PRIVATE ECGCORE_TARGET=${name})
  target_compile_options(ecgcore_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_precompile_headers(ecgcore_${name} PRIVATE cpp/src/simd/vec.hpp)  # for its intrinsics
  target_sources(ecgcore PRIVATE $<TARGET_OBJECTS:ecgcore_${name}>)
endfunction()

ecgcore_add_simd_target(baseline)

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" ECGCORE_X86_64)
if(ECGCORE_X86_64)
  ecgcore_add_simd_target(avx2 -mavx2 -mfma -mbmi -mbmi2 -mpopcnt -mtune=skylake)
  ecgcore_add_simd_target(avx512 -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma -mbmi -mbmi2
                          -mpopcnt -mtune=skylake-avx512 -mprefer-vector-width=512)
endif()
