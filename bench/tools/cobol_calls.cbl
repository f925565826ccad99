      * Calls cobol_calls.asm as often as its argument says. Each side
      * changes some fields of the record at every call.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. CALLS.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       01  WANTED           PIC 9(9).
       01  ORDER-RECORD.
           05  SERIAL       PIC S9(9) COMP-5 VALUE 0.
           05  HANDLED      PIC S9(9) COMP   VALUE 0.
           05  AMOUNT       PIC S9(9) COMP-3 VALUE 0.
           05  QUANTITY     PIC S9(7)        VALUE -12.
           05  SENDER       PIC X(30)        VALUE "Ada".
           05  RECEIVER     PIC X(30)        VALUE "Charles".
       PROCEDURE DIVISION.
           ACCEPT WANTED FROM ARGUMENT-VALUE
           PERFORM WANTED TIMES
               ADD 1 TO SERIAL
               CALL "ORDER" USING ORDER-RECORD
           END-PERFORM
           DISPLAY HANDLED " " AMOUNT
           STOP RUN.
