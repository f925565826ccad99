* Adds up the pay in STAFF, and prints the total.
PAYROLL  CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING PAYROLL,R12
         LA    R15,SAVEAREA
         ST    R13,4(,R15)
         ST    R15,8(,R13)
         LR    R13,R15
         OPEN  (STAFF,INPUT)
READ     GET   STAFF,RECORD
         BAL   R14,ADDPAY
         B     READ
DONE     CLOSE STAFF
         ED    AMOUNT,TOTAL
         WTO   MF=(E,MESSAGE)
         L     R13,4(,R13)
         RETURN (14,12),RC=0
* One person's pay is hours times rate.
ADDPAY   PACK  PAY,HOURS
         PACK  PRICE,RATE
         MP    PAY,PRICE
         AP    TOTAL,PAY
         BR    R14
SAVEAREA DS    18F
RECORD   DS    0CL24
NAME     DS    CL16
HOURS    DS    ZL3
         DS    C
RATE     DS    ZL4
PAY      DS    PL6
PRICE    DS    PL3
TOTAL    DC    PL4'0'
MESSAGE  DC    Y(MSGEND-MESSAGE,0),C'TOTAL PAY'
AMOUNT   DC    X'4020202021204B2020'
MSGEND   EQU   *
STAFF    DCB   DDNAME=STAFF,DSORG=PS,MACRF=GM,LRECL=24,EODAD=DONE
         END   PAYROLL
