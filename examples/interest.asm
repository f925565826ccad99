*  A subroutine for COBOL, which savings.cbl calls:
*
*      CALL "INTEREST" USING ACCOUNT RATE
*
*  It adds a year's interest to an account, rounded to the cent. The
*  rate is a PIC 99V99 COMP-3 percentage. An overdrawn account gets a
*  remark instead, and the return code is then 4.
*
INTEREST CSECT
         SAVE  (14,12)
         USING INTEREST,R15
         LM    R2,R3,0(R1)
         USING ACCOUNT,R2
         PACK  WORK,BALANCE
         CP    WORK,=P'0'
         BL    OVERDUE
         ZAP   FACTOR,0(3,R3)
         AP    FACTOR,=P'10000'   100.00%
         MP    WORK,FACTOR
         SRP   WORK,64-4,5        back to cents
         UNPK  BALANCE,WORK
         LH    R4,YEARS
         AHI   R4,1
         STH   R4,YEARS
         RETURN (14,12),RC=0
OVERDUE  MVC   REMARK,=CL9'OVERDRAWN'
         RETURN (14,12),RC=4
WORK     DS    PL9
FACTOR   DS    PL3
         LTORG
*
ACCOUNT  DSECT
YEARS    DS    H
HOLDER   DS    CL8
BALANCE  DS    ZL7
REMARK   DS    CL9
         YREGS
         END
