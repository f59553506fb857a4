#pragma once

#include <cstddef>

// The part of GDAL's C interface that we call, for libgdal.so.32. It is declared here because Debian 12's libgdal-dev
// needs Boost 1.74, and so cannot be installed beside the Boost 1.81 that the daemon needs.
// Handles are opaque pointers, and enumerations are ints.
extern "C" {

void CPLSetConfigOption(const char* key, const char* value);
using CPLErrorHandler = void (*)(int severity, int number, const char* message);
CPLErrorHandler CPLSetErrorHandler(CPLErrorHandler handler);
void VSIFree(void* memory);

void RegisterOGRShape();
void RegisterOGRGeoPackage();
void RegisterOGRLIBKML();
void RegisterOGRGPX();
void RegisterOGRXLSX();
void GDALRegister_GTiff();
void GDALRegister_VRT();
void GDALRegister_MEM();
void GDALRegister_PNG();
void GDALRegister_MBTiles();
void RegisterOGRSQLite();

void* GDALOpenEx(const char* file, unsigned flags, const char* const* drivers, const char* const* options,
                 const char* const* siblings);
void* GDALGetDriverByName(const char* name);
void* GDALCreate(void* driver, const char* file, int width, int height, int bands, int type,
                 const char* const* options);
void GDALClose(void* dataset);
int GDALDatasetGetLayerCount(void* dataset);
void* GDALDatasetGetLayer(void* dataset, int index);
void* GDALDatasetCreateLayer(void* dataset, const char* name, void* crs, int shape_type, const char* const* options);
int GDALDatasetStartTransaction(void* dataset, int force);
int GDALDatasetCommitTransaction(void* dataset);

const char* OGR_L_GetName(void* layer);
void* OGR_L_GetLayerDefn(void* layer);
void* OGR_L_GetSpatialRef(void* layer);
void* OGR_L_GetNextFeature(void* layer);
int OGR_L_CreateField(void* layer, void* field, int approximate);
int OGR_L_CreateFeature(void* layer, void* feature);
int OGR_FD_GetFieldCount(void* definition);
void* OGR_FD_GetFieldDefn(void* definition, int index);
void* OGR_Fld_Create(const char* name, int type);
void OGR_Fld_Destroy(void* field);
const char* OGR_Fld_GetNameRef(void* field);
int OGR_Fld_GetType(void* field);
int OGR_Fld_GetSubType(void* field);
void OGR_Fld_SetWidth(void* field, int width);
void OGR_Fld_SetSubType(void* field, int subtype);

void* OGR_F_Create(void* definition);
void OGR_F_Destroy(void* feature);
int OGR_F_IsFieldSetAndNotNull(void* feature, int index);
long long OGR_F_GetFieldAsInteger64(void* feature, int index);
double OGR_F_GetFieldAsDouble(void* feature, int index);
const char* OGR_F_GetFieldAsString(void* feature, int index);
void OGR_F_SetFieldInteger64(void* feature, int index, long long value);
void OGR_F_SetFieldDouble(void* feature, int index, double value);
void OGR_F_SetFieldString(void* feature, int index, const char* value);
void* OGR_F_GetGeometryRef(void* feature);
int OGR_F_SetGeometryDirectly(void* feature, void* shape);

int OGR_G_CreateFromWkb(const void* wkb, void* crs, void** shape, int size);
void OGR_G_DestroyGeometry(void* shape);
void* OGR_G_GetLinearGeometry(void* shape, double step_degrees, char** options);
void OGR_G_FlattenTo2D(void* shape);
int OGR_G_IsEmpty(void* shape);
int OGR_G_GetGeometryType(void* shape);
int OGR_G_GetDimension(void* shape);
int OGR_G_GetGeometryCount(void* shape);
void* OGR_G_GetGeometryRef(void* shape, int index);
int OGR_G_WkbSize(void* shape);
int OGR_G_ExportToWkb(void* shape, int byte_order, unsigned char* wkb);

void* OSRNewSpatialReference(const char* wkt);
void OSRRelease(void* crs);
int OSRImportFromEPSG(void* crs, int code);
void OSRSetAxisMappingStrategy(void* crs, int strategy);
const char* OSRGetAuthorityName(void* crs, const char* key);
const char* OSRGetAuthorityCode(void* crs, const char* key);
int OSRIsGeographic(void* crs);
int OSRIsProjected(void* crs);
const char* OSRGetName(void* crs);
int OSRExportToWkt(void* crs, char** wkt);
int OSRGetAreaOfUse(void* crs, double* west, double* south, double* east, double* north, const char** name);
void* OCTNewCoordinateTransformation(void* from, void* to);
void OCTDestroyCoordinateTransformation(void* transformation);
int OCTTransformEx(void* transformation, int count, double* x, double* y, double* z, int* succeeded);

int GDALGetRasterCount(void* dataset);
int GDALGetRasterXSize(void* dataset);
int GDALGetRasterYSize(void* dataset);
void* GDALGetRasterBand(void* dataset, int number);
int GDALGetRasterDataType(void* band);
void* GDALGetRasterColorTable(void* band);
int GDALComputeRasterMinMax(void* band, int approximate, double* least_and_most);
int GDALGetGeoTransform(void* dataset, double* six_numbers);
int GDALGetGCPCount(void* dataset);
void* GDALGetSpatialRef(void* dataset);
int GDALBuildOverviews(void* dataset, const char* resampling, int count, const int* factors, int bands,
                       const int* band_numbers, void* progress, void* progress_state);
void* GDALTranslateOptionsNew(char** arguments, void* unused);
void GDALTranslateOptionsFree(void* options);
void* GDALTranslate(const char* file, void* source, const void* options, int* usage_error);
void* GDALWarpAppOptionsNew(char** arguments, void* unused);
void GDALWarpAppOptionsFree(void* options);
void* GDALWarp(const char* file, void* target, int count, void** sources, const void* options, int* usage_error);
}

namespace xics::gdal {

constexpr int failure_severity = 3;
constexpr int out_of_memory_error = 2;
constexpr unsigned open_to_update = 0x01;
constexpr unsigned open_raster = 0x02;
constexpr unsigned open_vector = 0x04;
constexpr unsigned open_verbosely = 0x40;
constexpr int little_endian = 1;
constexpr int east_first = 0;
constexpr int boolean_subtype = 1;
constexpr int byte_pixels = 1;
constexpr int any_shape = 0;
constexpr int no_shape = 100;
enum FieldKind { int32 = 0, real = 2, string = 4, binary = 8, date = 9, datetime = 11, int64 = 12 };

}  // namespace xics::gdal
