*        A member in AMODE 31. It returns its addressing mode, but
*        divides by zero if R2 is 1.
HIGH     CSECT
HIGH     AMODE 31
HIGH     RMODE ANY
         CHI   2,1
         JNE   MODE
         SR    4,4
         DR    2,4
MODE     LA    15,24
         BASR  1,0
         LTR   1,1
         BNMR  14
         LA    15,31
         BR    14
         END
