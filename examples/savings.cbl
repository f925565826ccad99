      * Calls the assembler routine in interest.asm, under GnuCOBOL:
      *
      *   deckhand compile --shared interest.asm --argument ACCOUNT \
      *       -o INTEREST.so
      *   cobc -x savings.cbl
      *   ./savings
       IDENTIFICATION DIVISION.
       PROGRAM-ID. SAVINGS.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       01  ACCOUNT.
           05  YEARS    PIC S9(4) COMP VALUE 0.
           05  HOLDER   PIC X(8)       VALUE "Lovelace".
           05  BALANCE  PIC S9(5)V99   VALUE 1000.
           05  REMARK   PIC X(9)       VALUE SPACES.
       01  RATE         PIC 99V99 COMP-3 VALUE 3.25.
       PROCEDURE DIVISION.
           PERFORM 3 TIMES
               CALL "INTEREST" USING ACCOUNT RATE
           END-PERFORM
           DISPLAY HOLDER " has " BALANCE " after " YEARS " years"
           MOVE -20 TO BALANCE
           CALL "INTEREST" USING ACCOUNT RATE
           DISPLAY HOLDER " has " BALANCE " and is " REMARK
           STOP RUN.
