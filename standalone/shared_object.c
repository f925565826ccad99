/*
 * The file has three segments, each on pages of its own, and every address equals its offset in the file. It has
 * section headers too, since a linker needs them to link a program against it.
 */
#include "standalone/shared_object.h"

#include <elf.h>
#include <errno.h>
#include <unistd.h>

#include "jit/policy/compiler_client.h"
#include "support/bits.h"
#include "support/file.h"

#define RUNTIME_FUNCTION "deckhand_cobol_enter"

enum { HOST_PAGE_SIZE = 4096, SEGMENT_COUNT = 5, RELOCATION_COUNT = 3, DYNAMIC_COUNT = 12, COMMON_CODE_SIZE = 48 };

/* Symbol 0 is ELF's null symbol. */
enum { RUNTIME_SYMBOL = 1, FIRST_EXPORTED_SYMBOL = 2 };

/* The sections, in the order of the file. */
enum {
    IN_HASH = 1,
    IN_SYMBOLS,
    IN_STRINGS,
    IN_RELOCATIONS,
    IN_PAYLOAD,
    IN_CODE,
    IN_DYNAMIC,
    IN_DATA,
    IN_NAMES,
    IN_END
};

typedef struct ObjectData {
    ModuleAnchor anchor;
    void *runtime_function;
} ObjectData;

typedef struct ObjectWriter {
    Bytes *file;
    const Strings *symbols;
    Elf64_Shdr sections[IN_END];
    Bytes strings, section_names;
} ObjectWriter;

static uint32_t add_string(Bytes *table, const char *text)
{
    uint32_t offset = (uint32_t)table->count;
    bytes_append(table, text, strlen(text) + 1);
    return offset;
}

static uint64_t start_of(const ObjectWriter *writer, int section)
{
    return writer->sections[section].sh_offset;
}

static uint64_t end_of(const ObjectWriter *writer, int section)
{
    return start_of(writer, section) + writer->sections[section].sh_size;
}

static void *contents(const ObjectWriter *writer, int section)
{
    return writer->file->items + start_of(writer, section);
}

static void place_sections(ObjectWriter *writer, size_t payload_size)
{
    size_t symbols = FIRST_EXPORTED_SYMBOL + writer->symbols->count, stubs = FIRST_NAME_STUB + writer->symbols->count;
    const struct {
        const char *name;
        uint32_t type, flags, link;
        size_t count, item_size;
    } rows[IN_END] = {
        /* The hash table has two counts, and then a bucket and a link for each symbol. */
        [IN_HASH] = {".hash", SHT_HASH, SHF_ALLOC, IN_SYMBOLS, 2 + 2 * symbols, sizeof(Elf64_Word)},
        [IN_SYMBOLS] = {".dynsym", SHT_DYNSYM, SHF_ALLOC, IN_STRINGS, symbols, sizeof(Elf64_Sym)},
        [IN_STRINGS] = {".dynstr", SHT_STRTAB, SHF_ALLOC, 0, writer->strings.count, 1},
        [IN_RELOCATIONS] = {".rela.dyn", SHT_RELA, SHF_ALLOC, IN_SYMBOLS, RELOCATION_COUNT, sizeof(Elf64_Rela)},
        [IN_PAYLOAD] = {".rodata", SHT_PROGBITS, SHF_ALLOC, 0, payload_size, 1},
        [IN_CODE] = {".text", SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR, 0, stubs * STUB_SIZE + COMMON_CODE_SIZE, 1},
        [IN_DYNAMIC] = {".dynamic", SHT_DYNAMIC, SHF_ALLOC | SHF_WRITE, IN_STRINGS, DYNAMIC_COUNT, sizeof(Elf64_Dyn)},
        [IN_DATA] = {".data", SHT_PROGBITS, SHF_ALLOC | SHF_WRITE, 0, sizeof(ObjectData), 1},
        [IN_NAMES] = {".shstrtab", SHT_STRTAB, 0, 0, 0, 1},
    };
    add_string(&writer->section_names, "");
    uint64_t end = sizeof(Elf64_Ehdr) + SEGMENT_COUNT * sizeof(Elf64_Phdr);
    for (int i = IN_HASH; i < IN_END; i++) {
        bool begins_segment = i == IN_CODE || i == IN_DYNAMIC;
        uint64_t start = round_up(end, begins_segment ? HOST_PAGE_SIZE : sizeof(uint64_t));
        writer->sections[i] = (Elf64_Shdr){.sh_name = add_string(&writer->section_names, rows[i].name),
                                           .sh_type = rows[i].type,
                                           .sh_flags = rows[i].flags,
                                           .sh_addr = rows[i].flags ? start : 0,
                                           .sh_offset = start,
                                           .sh_size = rows[i].count * rows[i].item_size,
                                           .sh_link = rows[i].link,
                                           .sh_addralign = sizeof(uint64_t),
                                           .sh_entsize = rows[i].item_size > 1 ? rows[i].item_size : 0};
        end = end_of(writer, i);
    }
    writer->sections[IN_SYMBOLS].sh_info = RUNTIME_SYMBOL; /* This is the first symbol that is not local. */
    writer->sections[IN_NAMES].sh_size = writer->section_names.count;
}

/* This is the hash function of the System V ABI. */
static uint32_t hash_of(const char *name)
{
    uint32_t hash = 0;
    for (; *name; name++) {
        hash = (hash << 4) + (uint8_t)*name;
        hash = (hash ^ (hash & 0xF0000000U) >> 24) & 0x0FFFFFFFU;
    }
    return hash;
}

/* The symbols' names lie in the string table one after another, from `name` on. */
static void write_symbols(const ObjectWriter *writer, uint32_t name)
{
    uint32_t count = FIRST_EXPORTED_SYMBOL + (uint32_t)writer->symbols->count;
    Elf64_Sym *symbols = contents(writer, IN_SYMBOLS);
    Elf64_Word *table = contents(writer, IN_HASH), *buckets = table + 2, *links = buckets + count;
    table[0] = table[1] = count;
    for (uint32_t i = RUNTIME_SYMBOL; i < count; i++) {
        const char *text = (const char *)writer->strings.items + name;
        symbols[i] = (Elf64_Sym){.st_name = name, .st_info = ELF64_ST_INFO(STB_GLOBAL, STT_FUNC)};
        if (i >= FIRST_EXPORTED_SYMBOL) {
            uint64_t stub = FIRST_NAME_STUB + i - FIRST_EXPORTED_SYMBOL;
            symbols[i].st_shndx = IN_CODE;
            symbols[i].st_value = start_of(writer, IN_CODE) + stub * STUB_SIZE;
            symbols[i].st_size = STUB_SIZE;
        }
        Elf64_Word *bucket = &buckets[hash_of(text) % count];
        links[i] = *bucket;
        *bucket = i;
        name += (uint32_t)strlen(text) + 1;
    }
}

static void put_code(const ObjectWriter *writer, uint64_t *at, const char *bytes)
{
    memcpy(writer->file->items + *at, bytes, strlen(bytes));
    *at += strlen(bytes);
}

/* Writes an instruction that ends with an operand of 32 bits. */
static void put_with_operand(const ObjectWriter *writer, uint64_t *at, const char *bytes, uint32_t operand)
{
    put_code(writer, at, bytes);
    memcpy(writer->file->items + *at, &operand, sizeof operand);
    *at += sizeof operand;
}

/* Such an operand may be an address, as its distance from the next instruction. */
static void put_with_address(const ObjectWriter *writer, uint64_t *at, const char *bytes, uint64_t address)
{
    put_with_operand(writer, at, bytes, (uint32_t)(address - (*at + strlen(bytes) + sizeof(uint32_t))));
}

static void write_code(const ObjectWriter *writer)
{
    enum { BREAKPOINT = 0xCC };
    memset(contents(writer, IN_CODE), BREAKPOINT, writer->sections[IN_CODE].sh_size);
    uint64_t common = end_of(writer, IN_CODE) - COMMON_CODE_SIZE, data = start_of(writer, IN_DATA);
    uint64_t function = data + offsetof(ObjectData, runtime_function);
    for (uint32_t stub = 0; stub < FIRST_NAME_STUB + writer->symbols->count; stub++) {
        uint64_t at = start_of(writer, IN_CODE) + (uint64_t)stub * STUB_SIZE;
        put_with_operand(writer, &at, "\xB8", stub);   /* mov eax,stub */
        put_with_address(writer, &at, "\xE9", common); /* jmp common */
    }
    uint64_t at = common;
    put_code(writer, &at, "\x41\x51\x41\x50\x51\x52\x56\x57"); /* push r9, r8, rcx, rdx, rsi and rdi */
    put_code(writer, &at, "\x48\x89\xE2");                     /* mov rdx,rsp */
    put_code(writer, &at, "\x89\xC6");                         /* mov esi,eax */
    put_with_address(writer, &at, "\x48\x8D\x3D", data);       /* lea rdi,[anchor] */
    put_code(writer, &at, "\x50");                             /* push rax, which aligns the stack */
    put_with_address(writer, &at, "\xFF\x15", function);       /* call [runtime_function] */
    put_code(writer, &at, "\x48\x83\xC4\x38");                 /* add rsp,56 */
    put_code(writer, &at, "\xC3");                             /* ret */
}

static void write_data(const ObjectWriter *writer)
{
    uint64_t data = start_of(writer, IN_DATA), relative = ELF64_R_INFO(0, R_X86_64_RELATIVE);
    const Elf64_Rela relocations[RELOCATION_COUNT] = {
        {data + offsetof(ObjectData, anchor.payload), relative, (int64_t)start_of(writer, IN_PAYLOAD)},
        {data + offsetof(ObjectData, anchor.stubs), relative, (int64_t)start_of(writer, IN_CODE)},
        {data + offsetof(ObjectData, runtime_function), ELF64_R_INFO(RUNTIME_SYMBOL, R_X86_64_64), 0},
    };
    memcpy(contents(writer, IN_RELOCATIONS), relocations, sizeof relocations);
    ObjectData *initial = contents(writer, IN_DATA);
    initial->anchor.payload_size = writer->sections[IN_PAYLOAD].sh_size;
}

/* libcob unloads modules before the process ends, but the runtime needs their payloads until then. Hence NODELETE. */
static void write_dynamic_section(const ObjectWriter *writer, uint32_t library, uint32_t run_path)
{
    const Elf64_Dyn entries[DYNAMIC_COUNT] = {
        {DT_NEEDED, {library}},
        {DT_RUNPATH, {run_path}},
        {DT_FLAGS_1, {DF_1_NODELETE}},
        {DT_HASH, {start_of(writer, IN_HASH)}},
        {DT_SYMTAB, {start_of(writer, IN_SYMBOLS)}},
        {DT_SYMENT, {sizeof(Elf64_Sym)}},
        {DT_STRTAB, {start_of(writer, IN_STRINGS)}},
        {DT_STRSZ, {writer->strings.count}},
        {DT_RELA, {start_of(writer, IN_RELOCATIONS)}},
        {DT_RELASZ, {RELOCATION_COUNT * sizeof(Elf64_Rela)}},
        {DT_RELAENT, {sizeof(Elf64_Rela)}},
        {DT_NULL, {0}},
    };
    memcpy(contents(writer, IN_DYNAMIC), entries, sizeof entries);
}

static Elf64_Phdr segment(uint32_t type, uint32_t flags, uint64_t start, uint64_t end)
{
    return (Elf64_Phdr){.p_type = type,
                        .p_flags = flags,
                        .p_offset = start,
                        .p_vaddr = start,
                        .p_paddr = start,
                        .p_filesz = end - start,
                        .p_memsz = end - start,
                        .p_align = type == PT_LOAD ? HOST_PAGE_SIZE : sizeof(uint64_t)};
}

static void write_headers(const ObjectWriter *writer, uint64_t section_table)
{
    const Elf64_Ehdr header = {.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
                               .e_type = ET_DYN,
                               .e_machine = EM_X86_64,
                               .e_version = EV_CURRENT,
                               .e_phoff = sizeof header,
                               .e_shoff = section_table,
                               .e_ehsize = sizeof header,
                               .e_phentsize = sizeof(Elf64_Phdr),
                               .e_phnum = SEGMENT_COUNT,
                               .e_shentsize = sizeof(Elf64_Shdr),
                               .e_shnum = IN_END,
                               .e_shstrndx = IN_NAMES};
    const Elf64_Phdr segments[SEGMENT_COUNT] = {
        segment(PT_LOAD, PF_R, 0, end_of(writer, IN_PAYLOAD)),
        segment(PT_LOAD, PF_R | PF_X, start_of(writer, IN_CODE), end_of(writer, IN_CODE)),
        segment(PT_LOAD, PF_R | PF_W, start_of(writer, IN_DYNAMIC), end_of(writer, IN_DATA)),
        segment(PT_DYNAMIC, PF_R | PF_W, start_of(writer, IN_DYNAMIC), end_of(writer, IN_DYNAMIC)),
        segment(PT_GNU_STACK, PF_R | PF_W, 0, 0),
    };
    memcpy(writer->file->items, &header, sizeof header);
    memcpy(writer->file->items + sizeof header, segments, sizeof segments);
    memcpy(writer->file->items + section_table, writer->sections, sizeof writer->sections);
}

char *shared_object_run_path(Error *error)
{
    char *path = companion_find(COBOL_RUNTIME_LIBRARY);
    if (access(path, F_OK) != 0) {
        free(path);
        path = companion_find(LIB_FROM_BIN "/" COBOL_RUNTIME_LIBRARY);
    }
    char *library = realpath(path, NULL), *run_path = NULL;
    if (library) {
        char *directory = path_directory(library);
        run_path = alloc_format("$ORIGIN:%s", directory);
        free(directory);
    } else {
        error_format(error, "cannot find the runtime " COBOL_RUNTIME_LIBRARY ": %s", strerror(errno));
    }
    free(library);
    free(path);
    return run_path;
}

void shared_object_write(Bytes *file, const Strings *symbols, const char *run_path, ByteSpan payload)
{
    ObjectWriter writer = {.file = file, .symbols = symbols};
    add_string(&writer.strings, "");
    uint32_t library_string = add_string(&writer.strings, COBOL_RUNTIME_LIBRARY);
    uint32_t run_path_string = add_string(&writer.strings, run_path);
    uint32_t first_symbol_string = add_string(&writer.strings, RUNTIME_FUNCTION);
    VEC_EACH (symbol, symbols)
        add_string(&writer.strings, *symbol);
    place_sections(&writer, payload.size);

    uint64_t section_table = round_up(end_of(&writer, IN_NAMES), sizeof(uint64_t));
    file->count = file->capacity = section_table + sizeof writer.sections;
    file->items = alloc_zeroed(file->count, 1);
    write_headers(&writer, section_table);
    write_symbols(&writer, first_symbol_string);
    write_code(&writer);
    write_data(&writer);
    write_dynamic_section(&writer, library_string, run_path_string);
    memcpy(contents(&writer, IN_STRINGS), writer.strings.items, writer.strings.count);
    memcpy(contents(&writer, IN_PAYLOAD), payload.bytes, payload.size);
    memcpy(contents(&writer, IN_NAMES), writer.section_names.items, writer.section_names.count);
    VEC_FREE(&writer.strings);
    VEC_FREE(&writer.section_names);
}
