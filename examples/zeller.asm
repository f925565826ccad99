*  The second of two modules, called by weekday.asm:
*
*      CALL  ZELLER,(YEAR,MONTH,DAY)
*
*  The arguments are fullwords. R15 returns the day of the week by
*  Zeller's congruence, from 0 for Saturday to 6 for Friday.
*
         MACRO
&LABEL   QUOTIENT &OP,&DIVIDEND,&BY
.*       Adds or subtracts a quotient to or from the sum in R4.
&LABEL   LR    R0,&DIVIDEND
         SRDA  R0,32
         D     R0,=F'&BY'
         &OP.R R4,R1
         MEND
*
ZELLER   CSECT
         SAVE  (14,12)
         USING ZELLER,R15
         LM    R2,R4,0(R1)
         L     R2,0(,R2)          year
         L     R3,0(,R3)          month
         L     R4,0(,R4)          day, and from here on the sum
         CHI   R3,3
         JNL   SUM
         AHI   R3,12              January and February end
         AHI   R2,-1                the year before
SUM      AR    R4,R2
         AHI   R3,1
         MHI   R3,13
         QUOTIENT A,R3,5
         QUOTIENT A,R2,4
         QUOTIENT S,R2,100
         QUOTIENT A,R2,400
         SRDA  R4,32
         D     R4,=F'7'
         LR    R15,R4             the remainder
         RETURN (14,12),RC=(15)
         LTORG
         YREGS
         END
