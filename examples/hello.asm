*  The smallest whole program: standard linkage and one message.
*
*      deckhand run examples/hello.asm
*
HELLO    CSECT
         SAVE  (14,12)            the caller's registers
         LR    R12,R15            R15 holds the entry point,
         USING HELLO,R12            so it serves as the base
         WTO   'Hello, world!'
         RETURN (14,12),RC=0
         YREGS
         END   HELLO
