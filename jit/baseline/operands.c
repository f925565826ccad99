/* Addresses, their checks, and numbers in storage. */
#include "jit/baseline/writer.h"

/* Beyond this an address and its operand would not fit a displacement from the Machine. */
enum { HIGHEST_FIXED = INT32_MAX - GUEST_STORAGE - PAGE_BYTES };

void wrap_address(Writer *w, HostRegister r)
{
    if (w->region->amode != 64)
        x86_arithmetic_k(&w->x, X_AND, 32, in_register(r), (int32_t)low_bits(w->region->amode));
}

Address form_address(Writer *w, unsigned base, unsigned index, int64_t displacement, HostRegister r)
{
    X86 *x = &w->x;
    const unsigned both[] = {base, index};
    unsigned bits = address_bits(w), unknown[2], count = 0;
    uint64_t sum = (uint64_t)displacement;
    for (size_t i = 0; i < COUNT_OF(both); i++) {
        if (both[i] && w->known.which >> both[i] & 1)
            sum += w->known.value[both[i]];
        else if (both[i])
            unknown[count++] = both[i];
    }
    if (!count) {
        sum &= low_bits(w->region->amode);
        if (sum <= HIGHEST_FIXED)
            return (Address){true, (uint32_t)sum, r};
    }
    if (sum || !count)
        x86_load_k(x, r, sum & low_bits(bits));
    else
        x86_op(x, X_LOAD, bits, r, gpr_home(unknown[--count]));
    while (count)
        x86_arithmetic(x, X_ADD, bits, r, gpr_home(unknown[--count]));
    wrap_address(w, r);
    return (Address){.r = r};
}

Address first_address(Writer *w)
{
    return form_address(w, w->insn->b1, 0, w->insn->d1, RDI);
}

Address second_address(Writer *w, HostRegister r)
{
    return form_address(w, w->insn->b2, w->insn->x2, w->insn->d2, r);
}

Address address_in(Writer *w, Address address, HostRegister r)
{
    if (address.fixed)
        x86_load_k(&w->x, r, address.number);
    else if (address.r != r)
        x86_op(&w->x, X_LOAD, 64, r, in_register(address.r));
    return (Address){.r = r};
}

static Location beside_machine(Address address, int64_t distance)
{
    return address.fixed ? machine_member(address.number + distance) : at_sum(RBX, address.r, 0, distance);
}

Location guest_bytes(Address address)
{
    return beside_machine(address, GUEST_STORAGE);
}

/* Within one page. */
static void add_fact(Translation *translation, FactKind kind, uint32_t start, uint32_t end)
{
    for (size_t i = translation->facts.count; i--;) {
        Fact *fact = &translation->facts.items[i];
        uint32_t fact_end = fact->address + fact->length;
        /* Storage is owned by the page. */
        bool joins = kind == FACT_READABLE || (start <= fact_end && fact->address <= end);
        if (fact->kind == kind && fact->address >> PAGE_BITS == start >> PAGE_BITS && joins) {
            fact->address = MIN(fact->address, start);
            fact->length = MAX(fact_end, end) - fact->address;
            return;
        }
    }
    VEC_PUSH(&translation->facts, (Fact){kind, start, end - start, 0});
}

void rely_on(Writer *w, FactKind kind, uint32_t address, uint32_t length)
{
    for (uint32_t at = address, next; at < address + length; at = next) {
        next = MIN((at | (PAGE_BYTES - 1)) + 1, address + length);
        add_fact(w->translation, kind, at, next);
    }
}

void check_range(Writer *w, Address address)
{
    if (address.fixed || w->region->amode != 64)
        return;
    x86_arithmetic_k(&w->x, X_COMPARE, 64, in_register(address.r), INT32_MAX);
    leave_if(w, IF_ABOVE, EXIT_ACCESS);
}

static bool is_known(const Writer *w, Address address)
{
    return address.fixed && optimises(w->settings, OPT_CHECKS);
}

void check_read(Writer *w, Address address, unsigned length)
{
    X86 *x = &w->x;
    if (is_known(w, address) && storage_read(w->m, address.number, length)) {
        rely_on(w, FACT_READABLE, address.number, length);
        return;
    }
    check_range(w, address);
    address_in(w, address, RDX);
    x86_op(x, X_LEA, 32, RCX, at_sum(RDX, NO_INDEX, 0, length));
    x86_shift_k(x, X_SHIFT_RIGHT, 32, RDX, PAGE_BITS);
    x86_arithmetic(x, X_COMPARE, 32, RCX, at_sum(RBX, RDX, 2, READ_LIMITS));
    leave_if(w, IF_ABOVE, EXIT_ACCESS);
}

void test_shadow(Writer *w, Address address, unsigned length)
{
    Location shadow = beside_machine(address, -(int64_t)STORAGE_SIZE);
    unsigned piece = largest_piece(length, 8);
    if (piece < length) {
        x86_op(&w->x, X_LOAD, 8 * piece, RDX, shadow);
        for (unsigned at = piece; at < length; at += piece)
            x86_arithmetic(&w->x, X_AND, 8 * piece, RDX, location_plus(shadow, MIN(at, length - piece)));
        shadow = in_register(RDX);
    }
    x86_arithmetic_k(&w->x, X_COMPARE, 8 * piece, shadow, -1);
}

void check_write(Writer *w, Address address, unsigned length)
{
    if (is_known(w, address) && storage_is_plain(w->m, address.number, length)) {
        rely_on(w, FACT_PLAIN, address.number, length);
        return;
    }
    check_range(w, address);
    test_shadow(w, address, length);
    leave_if(w, IF_UNEQUAL, EXIT_ACCESS);
}

void load_bits(Writer *w, HostRegister r, Location location, unsigned bits)
{
    x86_op(&w->x, bits == 8 ? X_LOAD_U8 : bits == 16 ? X_LOAD_U16 : X_LOAD, MAX(bits, 32U), r, location);
}

void store_bits(Writer *w, HostRegister r, Location location, unsigned bits)
{
    x86_op(&w->x, bits == 8 ? X_STORE_BYTE : X_STORE, bits, r, location);
}

void load_number(Writer *w, HostRegister r, Location location, unsigned length)
{
    load_bits(w, r, location, 8 * length);
    x86_swap_bytes(&w->x, 8 * length, r);
}

void store_number(Writer *w, HostRegister r, Location location, unsigned length)
{
    x86_swap_bytes(&w->x, 8 * length, r);
    store_bits(w, r, location, 8 * length);
}
