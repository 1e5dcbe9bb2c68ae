// There are no pins. Without this the core asks for a header that the sdist leaves out.
#define mp_hal_pin_obj_t int
