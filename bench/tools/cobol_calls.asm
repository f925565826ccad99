*  Called by cobol_calls.cbl. It notes the serial number, counts the
*  call, and exchanges the two names.
ORDER    CSECT
         STM   14,12,12(13)
         USING ORDER,15
         L     2,0(,1)
         MVC   4(4,2),0(2)
         AP    8(5,2),=P'1'
         XC    20(30,2),50(2)
         XC    50(30,2),20(2)
         XC    20(30,2),50(2)
         LM    14,12,12(13)
         SR    15,15
         BR    14
         END
