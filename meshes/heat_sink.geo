// A chip under a heat sink with four fins, in metres. gmsh -3 heat_sink.geo
SetFactory("OpenCASCADE");
Box(1) = {0.012, 0, 0.007, 0.016, 0.004, 0.016};
Box(2) = {0, 0.004, 0, 0.04, 0.005, 0.03};
For k In {0:3}
  Box(3 + k) = {0.012 * k, 0.009, 0, 0.004, 0.021, 0.03};
EndFor
BooleanUnion(7) = {Volume{2}; Delete;}{Volume{3:6}; Delete;};
BooleanFragments{Volume{1, 7}; Delete;}{}
Mesh.MeshSizeMax = 0.005;
Physical Volume("chip", 1) = {1}; Physical Volume("sink", 2) = {7};
