NAME plant
OBJSENSE
    MAX
ROWS
 N profit
 L hours
COLUMNS
 doors profit 3 hours 3
 windows profit 5 hours 2
RHS
 rhs hours 18
BOUNDS
 UP bound doors 4
 UP bound windows 6
ENDATA
