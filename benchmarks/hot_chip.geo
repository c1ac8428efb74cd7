// A chip, a layer of paste, and a heat sink with four fins, in metres.
// gmsh -3 hot_chip.geo [-setnumber h 0.002]
SetFactory("OpenCASCADE");
DefineConstant[h = 0.00075];
Box(1) = {0.012, 0, 0.007, 0.016, 0.0035, 0.016};
Box(2) = {0.012, 0.0035, 0.007, 0.016, 0.0005, 0.016};
Box(3) = {0, 0.004, 0, 0.04, 0.005, 0.03};
For k In {0:3}
  Box(4 + k) = {0.012 * k, 0.009, 0, 0.004, 0.021, 0.03};
EndFor
BooleanUnion(8) = {Volume{3}; Delete;}{Volume{4:7}; Delete;};
BooleanFragments{Volume{1, 2, 8}; Delete;}{}
Mesh.MeshSizeMax = h;
Physical Volume("chip", 1) = {1}; Physical Volume("paste", 2) = {2}; Physical Volume("sink", 3) = {8};
