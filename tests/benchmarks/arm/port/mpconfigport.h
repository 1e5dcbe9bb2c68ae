// MicroPython as a small board has it: 31-bit small ints, single floats, and .mpy files.
#include <alloca.h>
#include <stdint.h>

typedef intptr_t mp_int_t;
typedef uintptr_t mp_uint_t;
typedef long mp_off_t;

#define MICROPY_CONFIG_ROM_LEVEL MICROPY_CONFIG_ROM_LEVEL_CORE_FEATURES
#define MICROPY_LONGINT_IMPL MICROPY_LONGINT_IMPL_MPZ
#define MICROPY_FLOAT_IMPL MICROPY_FLOAT_IMPL_FLOAT
#define MICROPY_ENABLE_GC 1
#define MICROPY_ENABLE_SOURCE_LINE 1
#define MICROPY_NLR_SETJMP 1

#define MICROPY_READER_POSIX 1
#define MICROPY_PERSISTENT_CODE_LOAD 1
#define MICROPY_EMIT_THUMB 1
#define MICROPY_EMIT_THUMB_ARMV7M 0
#define MICROPY_MAKE_POINTER_CALLABLE(code) ((void *)((uintptr_t)(code) | 1))

// What the monitor uses of the "extra features" level, and that level's faster look-ups.
#define MICROPY_PY_ARRAY_SLICE_ASSIGN 1
#define MICROPY_PY_BUILTINS_BYTES_HEX 1
#define MICROPY_PY_BUILTINS_MEMORYVIEW 1
#define MICROPY_PY_BUILTINS_STR_UNICODE 1
#define MICROPY_PY_FUNCTION_ATTRS 1
#define MICROPY_OPT_LOAD_ATTR_FAST_PATH 1
#define MICROPY_OPT_MAP_LOOKUP_CACHE 1

#define MP_STATE_PORT MP_STATE_VM
#define MICROPY_PY_SYS_PLATFORM "qemu"
