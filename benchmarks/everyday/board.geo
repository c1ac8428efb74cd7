// A chip on a circuit board, in metres.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 0.06, 0.04};
Rectangle(2) = {0.015, 0.01, 0, 0.01, 0.01};
BooleanFragments{Surface{1, 2}; Delete;}{}
Physical Surface("chip") = {2}; Physical Surface("board") = {3};
Physical Curve("frame") = CombinedBoundary{Surface{2, 3};};
Mesh.MeshSizeMax = 0.0012;
