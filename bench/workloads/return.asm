*  Only returns: all its time is start-up.
RETURN   CSECT
         SR    15,15
         BR    14
         END   RETURN
