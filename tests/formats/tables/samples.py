TRACKS = """\
track,parent,length,capacity,role
in,,200,,
out,in,300,12,assembly
A,in,180.5,,
1,in,150,6,
2,in,90,3,closed
"""
HEADER = "track,position,wagon,train,place"
WAGONS = f"""\
{HEADER},cargo
A,1,52000015,,,empty
A,2,52000023,,,empty
A,3,52000031,10,3,logs
A,4,52000049,10,2,logs
A,5,52000056,10,1,logs
1,1,00000018,9,1,
1,2,52000072,9,2,sand
"""
