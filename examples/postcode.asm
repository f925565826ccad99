*  Tells whether its PARM is a British postcode. MATCHES is no
*  assembler routine, but the C function in matches.c.
*
POSTCODE CSECT
         SAVE  (14,12)
         LR    R12,R15
         USING POSTCODE,R12
         ST    R13,SAVEAREA+4
         LA    R13,SAVEAREA
         L     R2,0(,R1)           THE PARM, BEHIND ITS LENGTH
         LH    R3,0(,R2)
         LA    R2,2(,R2)
         ICM   R3,B'1000',=C' '    PAD IT WITH BLANKS
         LA    R4,TEXT
         LA    R5,L'TEXT
         MVCL  R4,R2
         CALL  MATCHES,(TEXT,PATTERN),VL
         LTR   R2,R15
         BNZ   INVALID
         WTO   'THAT IS A POSTCODE'
         B     DONE
INVALID  WTO   'THAT IS NO POSTCODE'
DONE     LR    R15,R2
         L     R13,SAVEAREA+4
         RETURN (14,12),RC=(15)
SAVEAREA DS    18F
TEXT     DS    CL40
PATTERN  DC    CL40'^[A-Z]{1,2}[0-9][A-Z0-9]? [0-9][A-Z]{2}$'
         LTORG
         YREGS
         END   POSTCODE
