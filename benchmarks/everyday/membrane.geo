// The head of a kettledrum, in metres.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 0.33};
Physical Surface("head") = {1}; Physical Curve("rim") = {1};
Mesh.MeshSizeMax = 0.02;
