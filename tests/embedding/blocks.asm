*        Copies IN to OUT with BSAM, block by block, and returns the
*        number of blocks. The formats come from the DDs, and are
*        fixed or variable.
BLOCKS   CSECT
         STM   14,12,12(13)
         LR    12,15
         USING BLOCKS,12
         LR    11,13
         LA    13,SAVEAREA
         OPEN  (IN,,OUT,OUTPUT)
         SR    9,9
         LH    8,IN+62              DCBBLKSI
NEXT     READ  INDECB,SF,IN,BLOCK,'S'
         CHECK INDECB
         LA    9,1(,9)
         TM    IN+36,X'40'          Are the records variable?
         BO    PUT
         L     1,INDECB+16          The IOB has the residual count.
         LR    0,8
         SH    0,14(,1)
         STH   0,OUT+62
PUT      WRITE OUTDECB,SF,OUT,BLOCK,'S'
         CHECK OUTDECB
         B     NEXT
DONE     CLOSE (IN,,OUT)
         LR    15,9
         LR    13,11
         RETURN (14,12),RC=(15)
SAVEAREA DS    18F
IN       DCB   DDNAME=IN,DSORG=PS,MACRF=R,EODAD=DONE
OUT      DCB   DDNAME=OUT,DSORG=PS,MACRF=W
BLOCK    DS    CL100
         END   BLOCKS
