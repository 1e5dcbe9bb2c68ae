// MicroPython on qemu's mps2-an385. Imports `job`, with files and output by semihosting.
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include "py/builtin.h"
#include "py/gc.h"
#include "py/mphal.h"
#include "py/runtime.h"
#include "py/stackctrl.h"

#define HEAP ((char *)0x20000000) // a bank of RAM that the C library leaves alone
#define FIRST_STACK 0x400000 // until the C library has chosen its own

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004)
#define TIMER_RELOAD REGISTER(0x40000008)
#define CONFIGURATION_CONTROL REGISTER(0xE000ED14)
#define TRAP_UNALIGNED 8

static NORETURN void fail(const char *why) {
    puts(why);
    exit(1);
}

static void fault(void) {
    fail("The processor faulted.");
}

void nlr_jump_fail(void *exception) {
    mp_obj_print_exception(&mp_plat_print, MP_OBJ_FROM_PTR(exception));
    fail("The job raised.");
}

extern void _start(void);
__attribute__((section(".vectors")))
void (*const vectors[])(void) = {(void (*)(void))FIRST_STACK, _start, fault, fault};

// Rises steadily, and wraps as a small int so that reading it allocates nothing.
static mp_obj_t ticks(void) {
    return MP_OBJ_NEW_SMALL_INT(~TIMER_VALUE & 0x3FFFFFFF);
}
static MP_DEFINE_CONST_FUN_OBJ_0(ticks_obj, ticks);

// Takes exactly two instructions a turn.
static mp_obj_t spin(mp_obj_t turns) {
    mp_int_t left = mp_obj_get_int(turns);
    __asm volatile (".syntax unified\n1: subs %0, #1\nbne 1b" : "+l" (left) : : "cc");
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_1(spin_obj, spin);

static bool exists(const char *path) {
    FILE *file = fopen(path, "rb");
    return file && !fclose(file);
}

// Semihosting cannot tell a folder from a file, so a package is known by its __init__.
mp_import_stat_t mp_import_stat(const char *path) {
    char init[256];
    snprintf(init, sizeof init, "%s/__init__.mpy", path);
    if (exists(init)) {
        return MP_IMPORT_STAT_DIR;
    }
    return exists(path) ? MP_IMPORT_STAT_FILE : MP_IMPORT_STAT_NO_EXIST;
}

void mp_hal_stdout_tx_strn_cooked(const char *text, size_t length) {
    fwrite(text, 1, length, stdout);
}

void gc_collect(void) {
    jmp_buf registers; // puts them on the stack, which is searched from here up
    setjmp(registers);
    void **bottom = (void **)&registers;
    gc_collect_start();
    gc_collect_root(bottom, (void **)MP_STATE_THREAD(stack_top) - bottom);
    gc_collect_end();
}

// The last argument is the heap's size in KB.
int main(int count, char **arguments) {
    // The emulated core is a Cortex-M3, which would forgive what a Cortex-M0+ does not.
    CONFIGURATION_CONTROL |= TRAP_UNALIGNED;
    TIMER_RELOAD = TIMER_VALUE = UINT32_MAX;
    TIMER_CONTROL = 1;

    mp_stack_ctrl_init();
    gc_init(HEAP, HEAP + 1024 * atoi(arguments[count - 1]));
    mp_init();
    mp_obj_t timer = mp_obj_new_module(MP_QSTR_timer);
    mp_store_attr(timer, MP_QSTR_ticks, MP_OBJ_FROM_PTR(&ticks_obj));
    mp_store_attr(timer, MP_QSTR_spin, MP_OBJ_FROM_PTR(&spin_obj));
    mp_import_name(MP_QSTR_job, mp_const_none, MP_OBJ_NEW_SMALL_INT(0));
    return 0;
}
