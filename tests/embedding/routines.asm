*        The routines that the library's tests call. They run in
*        AMODE 24, and the main program returns its PARM's length.
MAIN     CSECT
         L     1,0(,1)
         LH    15,0(,1)
         BR    14
*        Returns how many times it has been called.
COUNT    CSECT
         USING COUNT,15
         L     1,CALLS
         A     1,STEP
         ST    1,CALLS
         LR    15,1
         BR    14
         ENTRY STEP
STEP     DC    F'1'
CALLS    DC    F'0'
*        Returns the sum of any number of fullwords.
SUM      CSECT
         SR    15,15
         LTR   1,1
         BZR   14
SUMNEXT  L     2,0(,1)
         A     15,0(,2)
         LA    1,4(,1)
         LTR   2,2
         JNM   SUMNEXT
         BR    14
*        Adds its second packed argument to its first.
ADD      CSECT
         LM    2,3,0(1)
         AP    0(5,2),0(3,3)
         SR    15,15
         BR    14
*        Doubles R0 and floating-point register 0.
TWICE    CSECT
         AR    0,0
         ADR   0,0
         BR    14
GREET    CSECT
         USING GREET,15
         WTO   'HELLO'
         BR    14
SPIN     CSECT
         J     SPIN
QUIT     CSECT
         USING QUIT,15
         ABEND 42,REASON=7
*        Sets a recovery routine that outlasts the call. Its retry
*        returns 12 from the call that has failed.
PROTECT  CSECT
         USING PROTECT,12
         LR    12,15
         ST    14,RETURNTO
         ESTAE CATCH
         L     14,RETURNTO
         BR    14
         USING CATCH,15
         DROP  12
CATCH    LA    2,RETRY
         SETRP RC=4,RETADDR=(2),FRESDWA=YES
         BR    14
         USING RETRY,15
RETRY    L     14,RETURNTO
         LA    15,12
         BR    14
RETURNTO DS    A
*        These two go on in the member HIGH, which fails for R2 = 1.
LINKS    CSECT
         USING LINKS,12
         LR    12,15
         LR    11,14
         LA    2,1
         LINK  EP=HIGH
         BR    11
         DROP  12
PASSES   CSECT
         USING PASSES,12
         LR    12,15
         SR    2,2
         XCTL  EP=HIGH
         DROP  12
*        Starts a subtask that waits for ever.
FORK     CSECT
         USING FORK,12
         LR    12,15
         LR    11,14
         LA    1,IDLE
         IDENTIFY EP=IDLE,ENTRY=(1)
         ATTACH EP=IDLE
         BR    11
         DROP  12
         USING IDLE,15
IDLE     WAIT  ECB=NEVER
NEVER    DC    F'0'
         LTORG
         IHASDWA
         END   MAIN
