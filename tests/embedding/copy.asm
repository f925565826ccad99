*        Each call of COPY copies one record from IN to OUT, and
*        returns 4 at the end. The first call opens them, and SHUT
*        closes them. The formats come from the DDs.
COPY     CSECT
         STM   14,12,12(13)
         LR    12,15
         USING COPY,12
         LR    11,13
         LA    13,SAVEAREA
         TM    IN+48,X'10'
         BO    NEXT
         OPEN  (IN,,OUT,OUTPUT)
NEXT     GET   IN
         LR    0,1
         PUT   OUT,(0)
         SR    15,15
LEAVE    LR    13,11
         RETURN (14,12),RC=(15)
DONE     LA    15,4
         B     LEAVE
         ENTRY SHUT
SHUT     STM   14,12,12(13)
         LARL  12,COPY
         LR    11,13
         CLOSE (IN,,OUT)
         B     LEAVE
SAVEAREA DS    18F
IN       DCB   DDNAME=IN,DSORG=PS,MACRF=GL,EODAD=DONE
OUT      DCB   DDNAME=OUT,DSORG=PS,MACRF=PM
         END   COPY
