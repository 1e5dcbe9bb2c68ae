# Run by ../emulator.py, in a copy of this folder beside MicroPython's source.
include ../micropython/py/mkenv.mk
CROSS_COMPILE = arm-none-eabi-
include $(TOP)/py/py.mk

CPU = -mcpu=cortex-m0plus -mthumb
CFLAGS += $(CPU) -std=gnu99 -Os -DNDEBUG -ffunction-sections -I. -I$(TOP) -I$(BUILD)
SRC_QSTR += main.c host.c
OBJ = $(PY_CORE_O) $(BUILD)/main.o $(BUILD)/host.o

micropython.elf: $(OBJ)
	$(CC) $(CPU) --specs=rdimon.specs -Wl,--gc-sections,--undefined=vectors \
	    -Wl,--section-start=.vectors=0 -o $@ $^ -lm

include $(TOP)/py/mkrules.mk
