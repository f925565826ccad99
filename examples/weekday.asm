*  The first of two modules: names the day of the week for the date in
*  the PARM. The arithmetic is in zeller.asm.
*
*      deckhand run examples/weekday.asm examples/zeller.asm \
*          --parm 1964-04-07
*
WEEKDAY  CSECT
         SAVE  (14,12)
         LR    R12,R15
         USING WEEKDAY,R12
         ST    R13,SAVEAREA+4
         LA    R13,SAVEAREA
         L     R3,0(,R1)
         USING PARM,R3
         CLC   PARMLEN,=Y(L'DATE)
         BNE   USAGE
         MVC   SHAPE,DATE         digits become 9, to compare
         TR    SHAPE,NINES
         CLC   SHAPE,=C'9999-99-99'
         BNE   USAGE
*
         PACK  PACKED,YYYY
         CVB   R0,PACKED
         ST    R0,YEAR
         PACK  PACKED,MM
         CVB   R0,PACKED
         ST    R0,MONTH
         PACK  PACKED,DD
         CVB   R0,PACKED
         ST    R0,DAY
         CALL  ZELLER,(YEAR,MONTH,DAY)
*
         MH    R15,=Y(L'NAMES)
         LA    R15,NAMES(R15)
         MVC   ANSWER+4(L'NAMES),0(R15)
         WTO   MF=(E,ANSWER)
         SR    R15,R15
         B     EXIT
USAGE    WTO   'Give a date as the PARM, such as 1964-04-07'
         LA    R15,8
EXIT     L     R13,SAVEAREA+4
         RETURN (14,12),RC=(15)
*
         LTORG
SAVEAREA DS    18F
PACKED   DS    D
YEAR     DS    F
MONTH    DS    F
DAY      DS    F
SHAPE    DS    CL(L'DATE)
ANSWER   WTO   '         ',MF=L
NAMES    DC    CL9'Saturday',CL9'Sunday',CL9'Monday',CL9'Tuesday'
         DC    CL9'Wednesday',CL9'Thursday',CL9'Friday'
NINES    DC    240AL1(*-NINES),10C'9',6X'00'
*
PARM     DSECT
PARMLEN  DS    H
DATE     DS    0CL10
YYYY     DS    CL4,C
MM       DS    CL2,C
DD       DS    CL2
         YREGS
         END   WEEKDAY
