// An emulated V4L2 camera, for LD_PRELOAD. The folder $FAKE_DEV stands in for /dev: a file videoN in it is a
// camera that is plugged in, and the word in that file is its mood (fine, busy, denied). Its frames are the
// files YUYV, NV12 and MJPG there, and what it is told is appended to the file log.
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
enum { WIDTH = 320, HEIGHT = 240, BUFFER = WIDTH * HEIGHT * 2, SLOT = 1 << 18, MOST_FILES = 1024 };

static const __u32 FORMATS[] = {V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_MJPEG, V4L2_PIX_FMT_NV12};
static const struct v4l2_fract INTERVALS[] = {{1, 30}, {1001, 30000}, {1, 5}};
// For each open file, its camera's number plus one.
static int cameras[MOST_FILES];
static struct v4l2_pix_format format = {.width = WIDTH, .height = HEIGHT, .pixelformat = V4L2_PIX_FMT_H264};
static struct v4l2_fract interval = {1001, 30000};
static unsigned sequence;

static FILE *file(const char *mode, const char *pattern, ...) {
    char path[4096];
    va_list rest;
    va_start(rest, pattern);
    int length = sprintf(path, "%s/", getenv("FAKE_DEV"));
    vsprintf(path + length, pattern, rest);
    va_end(rest);
    return fopen(path, mode);
}

// The first letter of a camera's mood, or 0 if it is unplugged.
static int mood(int number) {
    FILE *own = file("r", "video%d", number);
    int letter = own ? fgetc(own) : 0;
    if (own) fclose(own);
    return letter;
}

static int fail(int code) {
    errno = code;
    return -1;
}

DIR *opendir(const char *path) { return REAL(opendir)(strcmp(path, "/dev") ? path : getenv("FAKE_DEV")); }

int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int number, permissions = va_arg(rest, int);
    va_end(rest);
    if (!strncmp(path, "/sys/class/video4linux/", 23)) {
        int name = memfd_create("name", 0);
        return pwrite(name, "Bench Cam\n", 10, 0) < 0 ? -1 : name;
    }
    if (sscanf(path, "/dev/video%d", &number) != 1) return REAL(open)(path, flags, permissions);
    if (mood(number) == 0 || mood(number) == 'd') return fail(mood(number) ? EACCES : ENOENT);
    int memory = memfd_create("camera", 0);
    cameras[memory] = number + 1;
    return ftruncate(memory, 4 * SLOT) < 0 ? -1 : memory;
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

int close(int descriptor) {
    if (descriptor >= 0 && descriptor < MOST_FILES) cameras[descriptor] = 0;
    return REAL(close)(descriptor);
}

static int dequeue(int descriptor, struct v4l2_buffer *buffer) {
    static char bytes[BUFFER];
    usleep(1000000L * interval.numerator / interval.denominator);
    FILE *frame = file("r", "%.4s", (char *)&format.pixelformat);
    buffer->bytesused = fread(bytes, 1, BUFFER, frame);
    fclose(frame);
    buffer->index = (buffer->sequence = sequence++) % 4;
    return pwrite(descriptor, bytes, buffer->bytesused, buffer->index * SLOT) < 0 ? -1 : 0;
}

static int control(int descriptor, unsigned request, void *argument) {
    int own = mood(cameras[descriptor] - 1);
    if (own == 0) return fail(ENODEV);
    if (own == 'b' && (request == VIDIOC_S_FMT || request == VIDIOC_REQBUFS)) return fail(EBUSY);
    struct v4l2_fmtdesc *description = argument;
    struct v4l2_frmsizeenum *size = argument;
    struct v4l2_frmivalenum *rate = argument;
    struct v4l2_streamparm *timing = argument;
    struct v4l2_ext_controls *controls = argument;
    struct v4l2_buffer *buffer = argument;
    FILE *log;
    switch (request) {
    case VIDIOC_QUERYCAP: strcpy((char *)((struct v4l2_capability *)argument)->card, "Bench Cam"); return 0;
    case VIDIOC_ENUM_FMT:
        if (description->index >= 3) return fail(EINVAL);
        description->pixelformat = FORMATS[description->index];
        return 0;
    case VIDIOC_ENUM_FRAMESIZES:
        size->type = V4L2_FRMSIZE_TYPE_DISCRETE;
        size->discrete = (struct v4l2_frmsize_discrete){WIDTH, HEIGHT};
        return size->index ? fail(EINVAL) : 0;
    case VIDIOC_ENUM_FRAMEINTERVALS:
        if (rate->index >= 3) return fail(EINVAL);
        rate->type = V4L2_FRMIVAL_TYPE_DISCRETE;
        rate->discrete = INTERVALS[rate->index];
        return 0;
    case VIDIOC_S_FMT: format.pixelformat = ((struct v4l2_format *)argument)->fmt.pix.pixelformat; // falls through
    case VIDIOC_G_FMT: ((struct v4l2_format *)argument)->fmt.pix = format; return 0;
    case VIDIOC_S_PARM: interval = timing->parm.capture.timeperframe; // falls through
    case VIDIOC_G_PARM: timing->parm.capture.timeperframe = interval; return 0;
    case VIDIOC_S_EXT_CTRLS:
    case VIDIOC_STREAMON:
        log = file("a", "log");
        if (request == VIDIOC_STREAMON) fprintf(log, "%.4s %u\n", (char *)&format.pixelformat, interval.denominator);
        else if (controls->controls->id == V4L2_CID_FOCUS_AUTO) fprintf(log, "autofocus %d\n", controls->controls->value);
        return fclose(log);
    case VIDIOC_QUERYBUF: buffer->length = BUFFER; buffer->m.offset = buffer->index * SLOT; return 0;
    case VIDIOC_DQBUF: return dequeue(descriptor, buffer);
    case VIDIOC_REQBUFS: case VIDIOC_QBUF: case VIDIOC_STREAMOFF: return 0;
    default: return fail(EINVAL);
    }
}

// The V4L2 crate makes its ioctls through syscall().
long syscall(long call, ...) {
    long arguments[6];
    va_list rest;
    va_start(rest, call);
    for (int index = 0; index < 6; index++) arguments[index] = va_arg(rest, long);
    va_end(rest);
    int descriptor = arguments[0];
    if (call == SYS_ioctl && descriptor >= 0 && descriptor < MOST_FILES && cameras[descriptor])
        return control(descriptor, arguments[1], (void *)arguments[2]);
    static long (*real)(long, ...);
    if (!real) real = REAL(syscall);
    return real(call, arguments[0], arguments[1], arguments[2], arguments[3], arguments[4], arguments[5]);
}
