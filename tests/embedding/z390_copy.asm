*        Copies IN to OUT with z390's GET and PUT. SYSPARM gives the
*        RECFM, and the DDs give the lengths.
ZCOPY    CSECT
         LR    12,15
         USING ZCOPY,12
         LR    11,14
         OPEN  (IN,(INPUT),OUT,(OUTPUT))
NEXT     GET   IN,RECORD
         PUT   OUT,RECORD
         B     NEXT
DONE     CLOSE (IN,,OUT)
         SR    15,15
         BR    11
IN       DCB   DDNAME=IN,DSORG=PS,MACRF=GM,EODAD=DONE,RECFM=&SYSPARM
OUT      DCB   DDNAME=OUT,DSORG=PS,MACRF=PM,RECFM=&SYSPARM
RECORD   DS    CL100
         END   ZCOPY
