/*
 * emit.h - a region as an LLVM module with one function, which keeps the contract in jit/native.h.
 */
#ifndef JIT_COMPILER_EMIT_H
#define JIT_COMPILER_EMIT_H

#include <llvm-c/Core.h>

#include "jit/protocol.h"

/* Analyses the request's region, and fills in all of the translation but its code. */
LLVMModuleRef emit_region(LLVMContextRef context, Request *request, Translation *translation);

#endif
