/** A place where a container sees a volume, or a part of it. */
export interface View {
  path: string;
  /** The part of the volume that shows there, with no slash at either end. Empty for all of it. */
  subPath: string;
  /** The container's other mounts below `path`. */
  nested: string[];
}

export interface Volume {
  /** A fault's `volumePath` names one of these, and its glob matches through any. There is at least one. */
  views: View[];
  /** Globs, on the paths that the views give, of the files whose reads and writes may bypass chaosfs. */
  passthrough: string[];
  /** The real directory. */
  original: string;
  mountpoint: string;
  /** Others write to the real directory too, so the kernel may trust nothing that it has cached. */
  shared: boolean;
}

export interface MountedVolume extends Volume {
  index: number;
  /** The descriptor of its connection to /dev/fuse. */
  device: number;
  root: number;
  mountFlags: number;
}
