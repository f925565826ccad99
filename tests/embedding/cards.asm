*        Punches the first twelve columns of each card, with ASSIST's
*        instructions.
CARDS    CSECT
         USING CARDS,15
NEXT     XREAD CARD,80
         BNZ   DONE
         XPNCH CARD,12
         B     NEXT
DONE     SR    15,15
         BR    14
CARD     DS    CL80
         END   CARDS
