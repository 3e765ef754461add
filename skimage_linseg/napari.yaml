name: skimage-linseg
display_name: Linear colour segmentation
categories: ["Segmentation"]
contributions:
  commands:
    - id: skimage-linseg.segment
      title: Segment by material
      python_name: skimage_linseg._napari.widget:SegmentWidget
  widgets:
    - command: skimage-linseg.segment
      display_name: Segment by material
