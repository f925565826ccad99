*  Adds up the hours on time cards, and lists those with overtime.
CARD     DSECT
NAME     DS    CL12
HOURS    DS    ZL2                in the week
GRADE    DS    C                  M for a manager
*
OVERTIME CSECT
         SAVE  (14,12)
         LR    R12,R15
         USING OVERTIME,R12
         ST    R13,SAVEAREA+4
         LA    R13,SAVEAREA
         OPEN  (CARDS,INPUT,LIST,OUTPUT)
         SR    R5,R5              the number listed
NEXT     GET   CARDS
         LR    R3,R1
         USING CARD,R3
         PACK  WORKED,HOURS
         AP    TOTAL,WORKED
         CP    WORKED,=P'40'
         BNH   NEXT
         CLI   GRADE,C'M'
         BE    NEXT
         MVC   LINE(L'NAME),NAME
         BAL   R9,PRINT
         LA    R5,1(,R5)
         B     NEXT
DONE     UNPK  LINE(5),TOTAL
         OI    LINE+4,X'F0'       no sign
         BAL   R9,PRINT
         CLOSE (CARDS,,LIST)
         LR    R15,R5
         L     R13,SAVEAREA+4
         RETURN (14,12),RC=(15)
*
*  Writes the line and clears it.
PRINT    PUT   LIST,LINE
         MVI   LINE,C' '
         MVC   LINE+1(L'LINE-1),LINE
         BR    R9
*
SAVEAREA DS    18F
WORKED   DS    PL2
TOTAL    DC    PL3'0'
LINE     DC    CL20' '
CARDS    DCB   DDNAME=CARDS,DSORG=PS,MACRF=GL,LRECL=80,EODAD=DONE
LIST     DCB   DDNAME=LIST,DSORG=PS,MACRF=PM,RECFM=F,LRECL=20
         YREGS
         END   OVERTIME
