/*
 * services.h - the system's services. They leave their results in the shared registers, as the macros do.
 *
 * A list, a DCB or a record is given as a field, or as an address with any flags that the service expects in it.
 */
#ifndef DECKHAND_SERVICES_H
#define DECKHAND_SERVICES_H

#include "storage.h"

/* Issues an SVC with the values that the shared registers have. */
#define dh_svc(number) deckhand_svc(number, __LINE__)
/* Does the same for an SVC that may run other code, and returns when the program comes to the offset `back`. */
#define dh_call_system(number, back) deckhand_interpret((back)-2, back)

#define dh_wto(message) (r1 = dh_address(message), dh_svc(35))
#define dh_open(list) (r1 = dh_address(list), dh_svc(19))
#define dh_close(list) (r1 = dh_address(list), dh_svc(20))
#define dh_abend(code) (r1 = (code), deckhand_last_svc(13, __LINE__))

DH_INLINE bool dh_transfer_(uint32_t dcb, uint32_t area, bool is_output, bool catches_end, int line)
{
    r0 = area;
    r1 = dcb;
    return deckhand_transfer(is_output, catches_end, line);
}

DH_INLINE uint32_t dh_locate_(uint32_t dcb, int line)
{
    return dh_transfer_(dcb, r0, false, true, line) ? r1 : 0;
}

DH_INLINE void *dh_record_(uint32_t address)
{
    return address ? dh_memory + dh_wrap(address) : NULL;
}

/* GET in locate mode gives the record, as a pointer or as an address. In place of going to EODAD it gives 0. */
#define dh_get(dcb) dh_record_(dh_get_address(dcb))
#define dh_get_address(dcb) dh_locate_(dh_address(dcb), __LINE__)
/* GET in move mode returns false in place of going to EODAD. */
#define dh_get_into(dcb, area) dh_transfer_(dh_address(dcb), dh_address(area), false, true, __LINE__)
/* This GET leaves the end of the data to the system, which goes to EODAD or abends. */
#define dh_read(dcb, area) dh_transfer_(dh_address(dcb), dh_address(area), false, false, __LINE__)
#define dh_put(dcb, area) dh_transfer_(dh_address(dcb), dh_address(area), true, false, __LINE__)
/* This is GET or PUT, whichever the DCB is open for. */
#define dh_get_or_put(dcb, area) dh_read(dcb, area)

DH_INLINE uint8_t dh_assist_(unsigned opcode, const void *field, size_t size, uint32_t value, int line)
{
    return (uint8_t)deckhand_assist(opcode, dh_place_(field), (uint32_t)size, value, line);
}

/* These are instructions of ASSIST. XREAD gives the condition code, which is 1 at the end of the input. */
#define dh_xdeco(field, value) dh_assist_(0x5200, field, 0, value, __LINE__)
#define dh_xhexo(field, value) dh_assist_(0x6200, field, 0, value, __LINE__)
#define dh_xread(line) dh_assist_(0xE000, line, sizeof(line), 0, __LINE__)
#define dh_xprnt(line) dh_assist_(0xE020, line, sizeof(line), 0, __LINE__)
#define dh_xpnch(line) dh_assist_(0xE040, line, sizeof(line), 0, __LINE__)

#endif
