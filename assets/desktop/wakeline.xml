<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-wakeline">
    <comment>Wakeline project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="wakeline"/>
    <glob pattern="*.wakeline"/>
  </mime-type>
</mime-info>
