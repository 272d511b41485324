* hfsrt model, version 1
NAME hfsrt
ROWS
 N objective
 G c1
 G c2
 G c3
 E c4
 E c5
 E c6
 G c7
 G c8
 G c9
 G c10
 G c11
 G c12
 G c13
 G c14
 G c15
 G c16
 G c17
 G c18
 G c19
 E c20
 G c21
 E c22
 G c23
 G c24
 G c25
 G c26
 G c27
 G c28
 G c29
COLUMNS
 z objective 1
 z c1 1
 z c2 1
 z c3 1
 z c7 1
 z c14 1
 z c16 1
 z c18 1
 z c24 1
 z c25 1
 s_1_1 c1 -1
 s_1_1 c8 -1
 s_1_1 c9 1
 s_1_1 c10 -1
 s_1_1 c11 1
 s_1_1 c15 -1
 s_2_1 c2 -1
 s_2_1 c8 1
 s_2_1 c9 -1
 s_2_1 c12 -1
 s_2_1 c13 1
 s_2_1 c17 -1
 s_3_1 c3 -1
 s_3_1 c10 1
 s_3_1 c11 -1
 s_3_1 c12 1
 s_3_1 c13 -1
 s_3_1 c19 -1
 s_1_2 c14 -1
 s_1_2 c15 1
 s_1_2 c21 1
 s_1_2 c26 -1
 s_1_2 c27 -1
 s_1_2 c28 1
 s_1_2 c29 1
 s_2_2 c16 -1
 s_2_2 c17 1
 s_3_2 c18 -1
 s_3_2 c19 1
 s_3_2 c23 1
 s_3_2 c26 1
 s_3_2 c27 1
 s_3_2 c28 -1
 s_3_2 c29 -1
 MARKER 'MARKER' 'INTORG'
 x_1_1_1 c4 1
 x_1_1_1 c7 -55
 x_1_1_1 c8 -130
 x_1_1_1 c9 -270
 x_1_1_1 c10 -125
 x_1_1_1 c11 -215
 x_2_1_1 c5 1
 x_2_1_1 c7 -170
 x_2_1_1 c8 -130
 x_2_1_1 c9 -270
 x_2_1_1 c12 -265
 x_2_1_1 c13 -215
 x_3_1_1 c6 1
 x_3_1_1 c7 -45
 x_3_1_1 c10 -125
 x_3_1_1 c11 -215
 x_3_1_1 c12 -265
 x_3_1_1 c13 -215
 y_1_2_1 c8 -130
 y_1_2_1 c9 270
 y_1_3_1 c10 -125
 y_1_3_1 c11 215
 y_2_3_1 c12 -265
 y_2_3_1 c13 215
 x_1_2_1 c20 1
 x_1_2_1 c24 -155
 x_1_2_1 c26 -235
 x_1_2_1 c28 -230
 x_1_2_2 c20 1
 x_1_2_2 c21 -30
 x_1_2_2 c25 -155
 x_1_2_2 c27 -235
 x_1_2_2 c29 -230
 x_3_2_1 c22 1
 x_3_2_1 c24 -70
 x_3_2_1 c26 -235
 x_3_2_1 c28 -230
 x_3_2_2 c22 1
 x_3_2_2 c23 -30
 x_3_2_2 c25 -70
 x_3_2_2 c27 -235
 x_3_2_2 c29 -230
 y_1_3_2 c26 -235
 y_1_3_2 c27 -235
 y_1_3_2 c28 230
 y_1_3_2 c29 230
 MARKER 'MARKER' 'INTEND'
RHS
 rhs c1 195
 rhs c2 170
 rhs c3 100
 rhs c4 1
 rhs c5 1
 rhs c6 1
 rhs c8 -335
 rhs c9 -370
 rhs c10 -320
 rhs c11 -385
 rhs c12 -625
 rhs c13 -385
 rhs c14 155
 rhs c15 40
 rhs c17 165
 rhs c18 70
 rhs c19 30
 rhs c20 1
 rhs c22 1
 rhs c24 35
 rhs c25 35
 rhs c26 -550
 rhs c27 -550
 rhs c28 -390
 rhs c29 -390
BOUNDS
 LO bound z 0
 UP bound z 270
 LO bound s_1_1 0
 UP bound s_1_1 75
 LO bound s_2_1 0
 UP bound s_2_1 100
 LO bound s_3_1 5
 UP bound s_3_1 170
 LO bound s_1_2 40
 UP bound s_1_2 115
 LO bound s_2_2 165
 UP bound s_2_2 270
 LO bound s_3_2 35
 UP bound s_3_2 200
 BV bound x_1_1_1
 BV bound x_2_1_1
 BV bound x_3_1_1
 BV bound y_1_2_1
 BV bound y_1_3_1
 BV bound y_2_3_1
 BV bound x_1_2_1
 BV bound x_1_2_2
 BV bound x_3_2_1
 BV bound x_3_2_2
 BV bound y_1_3_2
ENDATA
