*  Record I/O: PUTs a million account records to the text file WORK,
*  then GETs them and sums up the amounts of the debits and credits.
         COPY  FRAME
RECORDS  ENTER
         OPEN  (OUT,(OUTPUT))
         L     10,=F'1000000'
WRITE    RANDOM 3
         CVD   10,PACKED
         UNPK  ACCOUNT,PACKED
         OI    ACCOUNT+7,X'F0'
         CVD   3,PACKED
         UNPK  AMOUNT,PACKED
         OI    AMOUNT+7,X'F0'
         MVI   KIND,C'C'
         TM    SEED,X'C0'
         BNZ   *+8
         MVI   KIND,C'D'
         PUT   OUT,RECORD
         BCT   10,WRITE
         CLOSE (OUT)
         OPEN  (IN,(INPUT))
READ     GET   IN
         PACK  PACKED,AMOUNT-RECORD(8,1)
         CVB   3,PACKED
         CLI   KIND-RECORD(1),C'D'
         BNE   *+6
         LCR   3,3
         MH    11,=H'31'
         ALR   11,3
         B     READ
DONE     CLOSE (IN)
         LEAVE B4AD6C30
PACKED   DS    D
SEED     DC    F'13'
RECORD   DS    0CL80
ACCOUNT  DS    CL8
KIND     DS    C
AMOUNT   DS    CL8
         DC    CL63' CARRIED FORWARD FROM THE LEDGER OF THE MONTH'
         LTORG
OUT      DCB   DDNAME=WORK,DSORG=PS,MACRF=PM,RECFM=FB,LRECL=80
IN       DCB   DDNAME=WORK,DSORG=PS,MACRF=GL,RECFM=FB,LRECL=80,        X
               EODAD=DONE
         END   RECORDS
