#include "editor/dap/references.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/ascii.h"
#include "support/file.h"

/* Links are left as they are where that is possible, since an editor knows a file by the path that it has opened. */
static char *absolute_path(const char *path)
{
    while (strncmp(path, "./", 2) == 0)
        path += 2;
    if (strstr(path, "./") || strstr(path, "//"))
        return realpath(path, NULL);
    if (*path == '/')
        return alloc_string(path);
    char *directory = get_current_dir_name();
    char *whole = directory ? alloc_format("%s/%s", strcmp(directory, "/") == 0 ? "" : directory, path) : NULL;
    free(directory);
    return whole;
}

json_t *dap_source_of_file(const char *path)
{
    struct stat status;
    bool is_regular = stat(path, &status) == 0 && S_ISREG(status.st_mode) && !path_is_standard_input(path);
    char *whole = is_regular ? absolute_path(path) : NULL;
    json_t *source =
        whole ? json_pack("{s:o, s:o}", "name", json_text(path_base(whole)), "path", json_text(whole)) : NULL;
    free(whole);
    return source;
}

json_t *dap_memory_reference(uint32_t address)
{
    return json_text_format("0x%08X", address);
}

bool dap_read_memory_reference(const char *text, json_int_t offset, int64_t *address, Error *error)
{
    char *end = NULL;
    uint64_t base = strtoull(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
    if (!is_digit(*text) || *end || base > UINT32_MAX)
        return FAIL(error, "'%s' is not an address, such as 0x00020000", text);
    if (offset < INT32_MIN || offset > INT32_MAX)
        return FAIL(error, "the offset %lld is beyond any address", offset);
    *address = (int64_t)base + offset;
    return true;
}
