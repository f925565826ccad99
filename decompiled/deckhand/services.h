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

DH_INLINE void dh_pass_(uint32_t first, uint32_t second)
{
    r1 = first;
    r0 = second;
}

/* A compiler does not warn if the value of a call is unused. */
DH_INLINE uint32_t dh_result_(uint32_t value)
{
    return value;
}

#define dh_wto(message) (r1 = dh_address(message), dh_svc(35))
#define dh_open(list) (r1 = dh_address(list), dh_svc(19))
#define dh_close(list) (r1 = dh_address(list), dh_svc(20))
#define dh_abend(code) (r1 = (code), deckhand_last_svc(13, __LINE__))

/* These are for MVS. R1 takes the first argument, and R0 the second. The address of new storage is the result. */
#define dh_svc_with_(number, first, second) (dh_pass_(dh_address(first), second), dh_svc(number))
#define dh_getmain(length) dh_result_((dh_svc_with_(10, UINT32_C(0x80000000), length), r1))
#define dh_freemain(area, length) dh_svc_with_(10, area, length)
/* These two are the forms RU and RC. `options` is the value of R15, with the subpool in its third byte. */
#define dh_getmain_with(options, length) dh_result_((dh_pass_(0, length), r15 = (options), dh_svc(120), r1))
#define dh_freemain_with(options, length, area) (dh_pass_(area, length), r15 = (options), dh_svc(120))
#define dh_wait(ecb, count) dh_svc_with_(1, ecb, count)
#define dh_post(ecb, code) dh_svc_with_(2, ecb, code)
#define dh_bldl(dcb, list) dh_svc_with_(18, dcb, list)
#define dh_stow(dcb, list) dh_svc_with_(21, dcb, list)
#define dh_devtype(ddname, area) dh_svc_with_(24, ddname, area)
#define dh_getmain_list(list) dh_svc_with_(4, list, r0)
#define dh_freemain_list(list) dh_svc_with_(5, list, r0)
#define dh_time(options) dh_svc_with_(11, options, r0)
#define dh_open_type_j(list) dh_svc_with_(22, list, r0)
#define dh_close_type_t(list) dh_svc_with_(23, list, r0)
#define dh_catalog(list) dh_svc_with_(26, list, r0)
#define dh_deq(list) dh_svc_with_(48, list, r0)
#define dh_enq(list) dh_svc_with_(56, list, r0)
#define dh_rdjfcb(list) dh_svc_with_(64, list, r0)
#define dh_dynalloc(list) dh_svc_with_(99, list, r0)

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
/* These two read a number into a shared register, leave in r1 where they have stopped, and give the condition code. */
#define dh_xdeci(target, text) dh_assist_(0x5300 | DH_NUMBER_OF_(target) << 4, text, 1, 0, __LINE__)
#define dh_xhexi(target, text) dh_assist_(0x6100 | DH_NUMBER_OF_(target) << 4, text, 1, 0, __LINE__)
#define DH_NUMBER_OF_(shared) (unsigned)((deckhand_register *)&(shared)-dh_cpu->general)
#define dh_xread(line) dh_assist_(0xE000, line, sizeof(line), 0, __LINE__)
#define dh_xprnt(line) dh_assist_(0xE020, line, sizeof(line), 0, __LINE__)
#define dh_xpnch(line) dh_assist_(0xE040, line, sizeof(line), 0, __LINE__)

#endif
