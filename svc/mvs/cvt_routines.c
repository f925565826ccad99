#include "svc/mvs/cvt_routines.h"

#include "dataset/disk/track.h"
#include "support/ebcdic.h"
#include "svc/mvs/allocation/device.h"
#include "svc/mvs/allocation/jfcb.h"
#include "svc/mvs/allocation/tiot.h"
#include "svc/mvs/allocation/volume.h"
#include "svc/mvs/core/block_store.h"
#include "svc/mvs/task_services.h"
#include "svc/mvs/vsam/manipulation.h"
#include "svc/mvs/wait.h"
#include "svc/task/parameters.h"

enum { OUTSIDE_THE_EXTENTS = 4 };
/* A search that fails returns to the instruction after the one that R14 points to. */
enum { NOT_FOUND_RETURN = 4 };

static uint64_t fetch_field(Task *task, uint32_t block, SystemFieldId id)
{
    return fetch(task->m, block + (uint32_t)system_fields[id].offset, system_fields[id].length);
}

/* R0 holds TTRN, where N is the data set's number in a concatenation. Each data set has one extent. */
static void convert_to_disk_address(Task *task)
{
    Ttr ttr = reg(task, 0) >> 8;
    unsigned extent = reg(task, 0) & UINT8_MAX;
    bool inside =
        extent < fetch_field(task, reg(task, 1) & LOW_24_BITS, FIELD_DEBNMEXT) && ttr_track(ttr) < EXTENT_TRACKS_MOST;
    if (inside)
        ttr_to_disk_address(ttr, extent, writable(task->m, reg_address(task, 2), DISK_ADDRESS_BYTES));
    set_reg(task, 15, inside ? 0 : OUTSIDE_THE_EXTENTS);
}

static void convert_to_ttr(Task *task)
{
    Ttr ttr = 0;
    bool inside = ttr_from_disk_address(readable(task->m, reg_address(task, 2), DISK_ADDRESS_BYTES), &ttr);
    set_reg(task, 0, inside ? ttr << 8 : 0);
    set_reg(task, 15, inside ? 0 : OUTSIDE_THE_EXTENTS);
}

/*
 * For records of one length, R0 holds DDKR: the lengths of the data and the key, and the record's number. Otherwise its
 * top bit is on and it holds BBIR, where BB counts the bytes of all the records before, and I is 1 if they have keys.
 * Their average length then gives the sector, which is only ever a hint.
 */
static void calculate_sector(Task *task)
{
    uint32_t word = reg(task, 0), record = word & UINT8_MAX;
    uint32_t key_length = word >> 8 & UINT8_MAX, data_length = word >> 16 & INT16_MAX;
    if (word >> 31 && record > 1)
        data_length /= record - 1;
    store(task->m, reg(task, 2) & LOW_24_BITS, 1, track_sector(record, key_length, data_length));
}

/* The link pack area has no modules. */
static void search_link_pack_area(Task *task)
{
    task->m->cpu.pc += NOT_FOUND_RETURN;
}

/* R8 points to the word that starts a queue of CDEs, and R9 to a name. R11 returns the CDE, or 0. */
static void search_directory_entries(Task *task)
{
    uint64_t name = fetch(task->m, reg_address(task, 9), NAME_LENGTH);
    uint32_t cde = address_at(task, reg_address(task, 8));
    /* The queue may be the program's own, and may be a circle. */
    while (cde && fetch_field(task, cde, FIELD_CDNAME) != name) {
        if (service_must_pause(task)) {
            service_repeat(task);
            return;
        }
        cde = address_at(task, cde);
    }
    set_reg(task, 11, cde);
    if (!cde)
        task->m->cpu.pc += NOT_FOUND_RETURN;
}

/* R10 holds the completion code, and R11 the ECB's address. Its top bit names an address space, and there is one. */
static void post(Task *task)
{
    uint32_t r0 = reg(task, 0), r1 = reg(task, 1);
    set_reg(task, 0, reg(task, 10));
    set_reg(task, 1, reg(task, 11));
    mvs_post(task);
    set_reg(task, 0, r0);
    set_reg(task, 1, r1);
}

/* R1 points to four words, for the address and the length of the region below the line and of that above it. */
static void describe_region(Task *task)
{
    const uint64_t words[] = {BELOW_START, fetch_field(task, LDA, FIELD_LDAVVRG), ABOVE_START,
                              fetch_field(task, LDA, FIELD_LDAEVVRG)};
    uint8_t *answer = writable(task->m, reg_address(task, 1), COUNT_OF(words) * WORD);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        put_be(answer + i * WORD, WORD, words[i]);
    set_reg(task, 15, 0);
}

/*
 * SWAREQ turns the token of a JFCB, JCT, ACT or SCT into its address. R1 points to two addresses: of a word that points
 * to the request, and of the function's name. A token is the address of the block's prefix.
 */
static void locate_scheduler_block(Task *task)
{
    enum { SWBLKPTR = 0, SWVA = 4, SWLNGTH = 8, PREFIX_BYTES = 16, FUNCTION_LENGTH = 2, INVALID_TOKEN = 0x38 };
    uint32_t list = reg_address(task, 1), request = address_at(task, address_at(task, list));
    char function[FUNCTION_LENGTH + 1];
    ebcdic_to_name(function, readable(task->m, address_at(task, list + WORD), FUNCTION_LENGTH), FUNCTION_LENGTH);
    if (strcmp(function, "RL") != 0) {
        abend_finally(task, SYSTEM_CODE(0x0B0), "of SWAREQ, only FCODE=RL is supported");
        return;
    }
    uint32_t token = (uint32_t)fetch(task->m, request + SWVA, 3);
    bool valid = token && storage_access(task->m, token) == PAGE_READ_ONLY;
    if (valid) {
        store(task->m, request + SWBLKPTR, WORD, token + PREFIX_BYTES);
        /* All these blocks have the length of a JFCB. */
        store(task->m, request + SWLNGTH, WORD, JFCBLGTH);
    }
    set_reg(task, 15, valid ? 0 : INVALID_TOKEN);
}

/*
 * R1 points to three addresses: of a work area, which is zeros at the start of a scan; of a byte with a class of
 * device, or 0 for all; and of a word for the address of the next UCB. R15 returns 0, or 4 when there are no more.
 */
static void scan_devices(Task *task)
{
    enum { DISK_CLASS = 0x20, NO_MORE_DEVICES = 4 };
    uint32_t list = reg_address(task, 1), work_area = address_at(task, list);
    uint64_t class = fetch(task->m, address_at(task, list + WORD), 1);
    bool found = !word_at(task, work_area) && (class == 0 || class == DISK_CLASS);
    if (found)
        store(task->m, address_at(task, list + 2 * WORD), WORD, DISK_UCB);
    store(task->m, work_area, WORD, found ? DISK_UCB : 0);
    set_reg(task, 15, found ? 0 : NO_MORE_DEVICES);
}

typedef struct SystemRoutine {
    SystemBlockId block;
    SystemFieldId field;
    Service *entries[TRAP_ENTRIES]; /* The entry points that it has, TRAP_ENTRY_BYTES apart. */
} SystemRoutine;

static const SystemRoutine routines[] = {
    {.block = BLOCK_CVT, .field = FIELD_CVTPCNVT, .entries = {convert_to_disk_address}},
    {.block = BLOCK_CVT, .field = FIELD_CVTPRLTV, .entries = {convert_to_ttr}},
    {.block = BLOCK_CVT, .field = FIELD_CVT0PT01, .entries = {post}},
    {.block = BLOCK_CVT, .field = FIELD_CVTQCDSR, .entries = {search_directory_entries}},
    {.block = BLOCK_CVT, .field = FIELD_CVT0SCR1, .entries = {[0] = calculate_sector, [3] = mvs_track_calculation}},
    {.block = BLOCK_CVT, .field = FIELD_CVTAPF, .entries = {mvs_testauth}},
    {.block = BLOCK_CVT, .field = FIELD_CVTLPDSR, .entries = {search_link_pack_area}},
    {.block = BLOCK_CVT, .field = FIELD_CVT0PT02, .entries = {post}},
    {.block = BLOCK_CVT, .field = FIELD_CVTUCBSC, .entries = {scan_devices}},
    {.block = BLOCK_CVT, .field = FIELD_CVTSREGN, .entries = {describe_region}},
    {.block = BLOCK_JESPEXT, .field = FIELD_JESQBSVA, .entries = {locate_scheduler_block}},
};

static void enter_routine(Task *task, void *context, unsigned entry)
{
    const SystemRoutine *routine = context;
    if (routine->entries[entry])
        routine->entries[entry](task);
    else
        abend_finally(task, SYSTEM_CODE(0x0C1), "the entry point at offset %u of the routine of %s is not supported",
                      entry * TRAP_ENTRY_BYTES, system_fields[routine->field].name);
}

/* The index has a byte for each type of disk, which is the distance from the index to that type's table. */
static void plant_device_index(Task *task)
{
    enum { INDEX_BYTES = 16 };
    uint8_t *index = storage_write_privileged(task->m, DEVICE_INDEX, INDEX_BYTES + DEVICE_TABLE_BYTES);
    index[DEVICE_TYPE_3390] = INDEX_BYTES;
    device_format_table(index + INDEX_BYTES);
    block_put(task, CVT, FIELD_CVTZDTAB, DEVICE_INDEX);
}

void cvt_plant_routines(Task *task)
{
    for (const SystemRoutine *routine = routines; routine < routines + COUNT_OF(routines); routine++)
        block_put(task, (uint32_t)system_blocks[routine->block].address, routine->field,
                  trap_create(task, enter_routine, (void *)routine));
    block_put(task, (uint32_t)system_blocks[BLOCK_AMCBS].address, FIELD_CBSCBP, vsam_manipulation_routine(task));
    plant_device_index(task);
    volume_format_ucb(storage_write_privileged(task->m, DISK_UCB, UCB_BYTES));
    block_put(task, CVT, FIELD_CVTSYSAD, DISK_UCB);
    tiot_chain_dsabs(task);
}
