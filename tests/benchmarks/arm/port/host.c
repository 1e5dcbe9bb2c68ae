// What the core lacks and a board has in flash: files, here by semihosting, and a CRC-32.
#include <fcntl.h>
#include <unistd.h>

#include "py/builtin.h"
#include "py/mperrno.h"
#include "py/runtime.h"
#include "py/stream.h"

typedef struct {
    mp_obj_base_t base;
    int descriptor;
    char cache[1024]; // unused: it takes the heap that an open file does on a Pico's littlefs
} file_t;

static int descriptor_of(mp_obj_t file) {
    return ((file_t *)MP_OBJ_TO_PTR(file))->descriptor;
}

static mp_uint_t checked(int result, int *error) {
    *error = result < 0 ? MP_EIO : 0;
    return result;
}

static mp_uint_t file_read(mp_obj_t file, void *data, mp_uint_t size, int *error) {
    return checked(read(descriptor_of(file), data, size), error);
}

static mp_uint_t file_write(mp_obj_t file, const void *data, mp_uint_t size, int *error) {
    return checked(write(descriptor_of(file), data, size), error);
}

static mp_uint_t file_ioctl(mp_obj_t file, mp_uint_t request, uintptr_t argument, int *error) {
    if (request == MP_STREAM_SEEK) {
        struct mp_stream_seek_t *seek = (struct mp_stream_seek_t *)argument;
        seek->offset = lseek(descriptor_of(file), seek->offset, seek->whence);
        return 0;
    }
    return checked(request == MP_STREAM_CLOSE ? close(descriptor_of(file)) : -1, error);
}

static const mp_stream_p_t file_stream = {file_read, file_write, file_ioctl};
static const mp_rom_map_elem_t file_table[] = {
    {MP_ROM_QSTR(MP_QSTR_read), MP_ROM_PTR(&mp_stream_read_obj)},
    {MP_ROM_QSTR(MP_QSTR_readinto), MP_ROM_PTR(&mp_stream_readinto_obj)},
    {MP_ROM_QSTR(MP_QSTR_write), MP_ROM_PTR(&mp_stream_write_obj)},
    {MP_ROM_QSTR(MP_QSTR_seek), MP_ROM_PTR(&mp_stream_seek_obj)},
    {MP_ROM_QSTR(MP_QSTR___enter__), MP_ROM_PTR(&mp_identity_obj)},
    {MP_ROM_QSTR(MP_QSTR___exit__), MP_ROM_PTR(&mp_stream___exit___obj)},
};
static MP_DEFINE_CONST_DICT(file_methods, file_table);
static MP_DEFINE_CONST_OBJ_TYPE(
    file_type, MP_QSTR_FileIO, MP_TYPE_FLAG_NONE, protocol, &file_stream, locals_dict, &file_methods);

static int open_or_raise(mp_obj_t path, int flags) {
    int descriptor = open(mp_obj_str_get_str(path), flags, 0644);
    if (descriptor < 0) {
        mp_raise_OSError(MP_ENOENT);
    }
    return descriptor;
}

mp_obj_t mp_builtin_open(size_t count, const mp_obj_t *arguments, mp_map_t *keywords) {
    bool writes = mp_obj_str_get_str(arguments[1])[0] == 'w';
    file_t *file = mp_obj_malloc(file_t, &file_type);
    file->descriptor = open_or_raise(arguments[0], writes ? O_WRONLY | O_CREAT | O_TRUNC : O_RDONLY);
    return MP_OBJ_FROM_PTR(file);
}
MP_DEFINE_CONST_FUN_OBJ_KW(mp_builtin_open_obj, 2, mp_builtin_open);

static mp_obj_t size(mp_obj_t path) {
    int descriptor = open_or_raise(path, O_RDONLY);
    mp_int_t bytes = lseek(descriptor, 0, SEEK_END);
    close(descriptor);
    return MP_OBJ_NEW_SMALL_INT(bytes);
}
static MP_DEFINE_CONST_FUN_OBJ_1(size_obj, size);

static mp_obj_t remove_file(mp_obj_t path) {
    return mp_obj_new_bool(!unlink(mp_obj_str_get_str(path)));
}
static MP_DEFINE_CONST_FUN_OBJ_1(remove_obj, remove_file);

static mp_obj_t crc32(size_t count, const mp_obj_t *arguments) {
    mp_buffer_info_t data;
    mp_get_buffer_raise(arguments[0], &data, MP_BUFFER_READ);
    uint32_t crc = ~(count > 1 ? mp_obj_get_int_truncated(arguments[1]) : 0);
    for (size_t at = 0; at < data.len; at++) {
        crc ^= ((uint8_t *)data.buf)[at];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
        }
    }
    return mp_obj_new_int_from_uint(~crc);
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(crc32_obj, 1, 2, crc32);

static const mp_rom_map_elem_t host_table[] = {
    {MP_ROM_QSTR(MP_QSTR_size), MP_ROM_PTR(&size_obj)},
    {MP_ROM_QSTR(MP_QSTR_remove), MP_ROM_PTR(&remove_obj)},
    {MP_ROM_QSTR(MP_QSTR_crc32), MP_ROM_PTR(&crc32_obj)},
};
static MP_DEFINE_CONST_DICT(host_globals, host_table);
const mp_obj_module_t host_module = {{&mp_type_module}, (mp_obj_dict_t *)&host_globals};
MP_REGISTER_MODULE(MP_QSTR_host, host_module);
