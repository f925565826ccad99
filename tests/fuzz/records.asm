* Copies DD IN to DD OUT, in the way that the PARM's letter chooses:
*   G move mode    L locate mode    U in place, with PUTX
*   R by blocks    B by blocks, reading each twice with BSP
RECORDS  CSECT
         LR    12,15
         USING RECORDS,12
         LA    13,SAVEAREA
         L     9,0(,1)
         CLI   2(9),C'L'
         BE    LOCATE
         CLI   2(9),C'U'
         BE    UPDATE
         CLI   2(9),C'G'
         BNE   BLOCKS
         OPEN  (MOVED,,OUT,OUTPUT)
MOVE     GET   MOVED,AREA
         MVC   OUT+82(2),MOVED+82
         PUT   OUT,AREA
         B     MOVE
LOCATE   OPEN  (LOCATED,,OUT,OUTPUT)
NEXT     GET   LOCATED
         LR    2,1
         PUT   OUT,(2)
         B     NEXT
UPDATE   OPEN  (UPDATED,UPDAT)
CHANGE   GET   UPDATED
         PUTX  UPDATED
         B     CHANGE
BLOCKS   OPEN  (BASIC,,BASICOUT,OUTPUT)
BLOCK    READ  INDECB,SF,BASIC,AREA,'S'
         CHECK INDECB
         CLI   2(9),C'B'
         BNE   WRITE
         BSP   BASIC
         READ  INDECB,SF,MF=E
         CHECK INDECB
WRITE    WRITE OUTDECB,SF,BASICOUT,AREA,'S'
         CHECK OUTDECB
         B     BLOCK
SYNAD    BR    14
DONE     SR    15,15
         SVC   3
SAVEAREA DS    18F
MOVED    DCB   DDNAME=IN,DSORG=PS,MACRF=GM,EODAD=DONE,SYNAD=SYNAD,     X
               EROPT=SKP
LOCATED  DCB   DDNAME=IN,DSORG=PS,MACRF=GL,EODAD=DONE,EROPT=ACC
UPDATED  DCB   DDNAME=IN,DSORG=PS,MACRF=(GL,PL),EODAD=DONE,EROPT=SKP
OUT      DCB   DDNAME=OUT,DSORG=PS,MACRF=PM,SYNAD=SYNAD,EROPT=ACC
BASIC    DCB   DDNAME=IN,DSORG=PS,MACRF=RP,EODAD=DONE,SYNAD=SYNAD
BASICOUT DCB   DDNAME=OUT,DSORG=PS,MACRF=W,SYNAD=SYNAD
         LTORG
AREA     DS    32768C
         END
