* A program with the names that the monitor's help uses, a field of
* each type, a loop, a call, a data set and an abend at its end.
PAYCALC  CSECT
         STM   14,12,12(13)
         LR    12,15
         USING PAYCALC,12
         LA    15,SAVEAREA
         ST    13,4(,15)
         ST    15,8(,13)
         LR    13,15
         OPEN  IN
         GETMAIN R,LV=64
         LR    9,1
READ     GET   IN,NAME
         LA    10,3
LOOP     BAL   14,ADD
         BCT   10,LOOP
         B     READ
ADD      AP    TOTAL,=P'25'
         L     5,COUNT
         LA    5,1(,5)
         ST    5,COUNT
         EX    5,MOVE
         BR    14
MOVE     MVC   0(0,9),NAME
EOF      WTO   'DONE'
DONE     AP    TOTAL,NAME(3)
         SVC   3
SAVEAREA DS    18F
TOTAL    DC    PL8'0'
COUNT    DC    F'0'
TABLE    DC    8H'-7'
RATE     DC    D'1.5'
BINARY   DC    EB'2.5'
DECIMAL  DC    LD'3.25'
ZONED    DC    ZL5'-12.5'
FLAGS    DC    B'101'
POINTER  DC    A(TOTAL)
LONG     DC    FD'-1'
NAME     DS    CL80
SIZE     EQU   *-TOTAL
IN       DCB   DDNAME=IN,DSORG=PS,MACRF=GM,EODAD=EOF
         LTORG
RECORD   DSECT
FIELD    DS    PL4
         END
