#include "standalone/executable.h"

#include <elf.h>
#include <link.h>

#include "jit/policy/compiler_client.h"
#include "support/file.h"

#define RUNTIME_NAME "deckhand-runtime"

enum { HOST_PAGE_SIZE = 4096 };

static Elf64_Ehdr *file_header(const Bytes *file)
{
    return (Elf64_Ehdr *)file->items;
}

static Elf64_Phdr *program_headers(const Bytes *file)
{
    return (Elf64_Phdr *)(file->items + file_header(file)->e_phoff);
}

/* Returns the index of the last program header of a type, or -1. */
static int last_of_type(const Elf64_Phdr *headers, int count, uint32_t type)
{
    int index = count - 1;
    while (index >= 0 && headers[index].p_type != type)
        index--;
    return index;
}

/* Returns whether the file is whole, and has a loadable segment. */
static bool is_whole(const Bytes *file)
{
    const Elf64_Ehdr *header = file_header(file);
    if (file->count < sizeof *header || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 ||
        header->e_phoff > file->count || header->e_phnum * sizeof(Elf64_Phdr) > file->count - header->e_phoff)
        return false;
    const Elf64_Phdr *headers = program_headers(file);
    for (int i = 0; i < header->e_phnum; i++)
        if (headers[i].p_offset > file->count || headers[i].p_filesz > file->count - headers[i].p_offset)
            return false;
    return last_of_type(headers, header->e_phnum, PT_LOAD) >= 0;
}

/* Returns whether the file has the program headers that executable_add_payload() needs. */
static bool is_usable(const Bytes *file)
{
    return is_whole(file) && last_of_type(program_headers(file), file_header(file)->e_phnum, PT_NOTE) >= 0;
}

ByteSpan executable_payload_of(const Bytes *file)
{
    if (!is_whole(file))
        return (ByteSpan){0};
    const Elf64_Phdr *headers = program_headers(file);
    const Elf64_Phdr *last = &headers[last_of_type(headers, file_header(file)->e_phnum, PT_LOAD)];
    return (ByteSpan){file->items + last->p_offset, last->p_filesz};
}

bool executable_read_runtime(Bytes *runtime, Error *error)
{
    char *path = companion_find(RUNTIME_NAME);
    bool ok = file_read(path, runtime, error) || FAIL_AGAIN(error, "cannot read the runtime %s", error->message);
    if (ok && !(is_usable(runtime) && memmem(runtime->items, runtime->count, jit_build_id, strlen(jit_build_id))))
        ok = FAIL(error, "the runtime %s is damaged, or is from another build", path);
    free(path);
    return ok;
}

/* The table of program headers has no room to grow, so that of a note, which no run needs, gives way. */
static void add_load_header(Elf64_Phdr *headers, int count, Elf64_Phdr added)
{
    int note = last_of_type(headers, count, PT_NOTE);
    memmove(headers + note, headers + note + 1, (size_t)(count - 1 - note) * sizeof *headers);
    headers[count - 1] = added;
}

void executable_add_payload(Bytes *runtime, ByteSpan payload)
{
    Elf64_Ehdr *header = file_header(runtime);
    Elf64_Phdr *headers = program_headers(runtime);
    uint64_t file_end = 0, memory_end = 0;
    for (int i = 0; i < header->e_phnum; i++) {
        file_end = MAX(file_end, headers[i].p_offset + headers[i].p_filesz);
        memory_end = MAX(memory_end, headers[i].p_vaddr + headers[i].p_memsz);
    }
    /* A segment lies equally far into its page in the file and in memory. */
    uint64_t address = round_up(memory_end, HOST_PAGE_SIZE) + file_end % HOST_PAGE_SIZE;
    add_load_header(headers, header->e_phnum,
                    (Elf64_Phdr){.p_type = PT_LOAD,
                                 .p_flags = PF_R,
                                 .p_offset = file_end,
                                 .p_vaddr = address,
                                 .p_paddr = address,
                                 .p_filesz = payload.size,
                                 .p_memsz = payload.size,
                                 .p_align = HOST_PAGE_SIZE});
    /* With no table of sections, the file is also safe from `strip`, which would drop what no section describes. */
    header->e_shoff = 0;
    header->e_shnum = 0;
    header->e_shstrndx = SHN_UNDEF;
    runtime->count = file_end;
    bytes_append(runtime, payload.bytes, payload.size);
}

/* The first object that dl_iterate_phdr() visits is the executable, and a result of 1 ends the visits. */
static int note_last_segment(struct dl_phdr_info *object, size_t size, void *context)
{
    (void)size;
    const Elf64_Phdr *last = &object->dlpi_phdr[last_of_type(object->dlpi_phdr, object->dlpi_phnum, PT_LOAD)];
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): ELF gives the address as a number. */
    *(ByteSpan *)context = (ByteSpan){(const uint8_t *)(object->dlpi_addr + last->p_vaddr), last->p_filesz};
    return 1;
}

ByteSpan executable_own_payload(void)
{
    ByteSpan payload = {0};
    dl_iterate_phdr(note_last_segment, &payload);
    return payload;
}
